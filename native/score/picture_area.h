#pragma once

#include "score/views.h"

namespace vkof::score {

// The frame without the black bars that both frames have.
Area findPicture(const Gray& first, const Gray& second);

}  // namespace vkof::score
