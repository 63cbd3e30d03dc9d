#pragma once

#include <cstdint>
#include <functional>
#include <span>

namespace vkof::encode {

using Bytes = std::span<const uint8_t>;

// Takes the bytes of a file, in order.
using Sink = std::function<void(Bytes)>;

}  // namespace vkof::encode
