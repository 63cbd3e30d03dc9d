#pragma once

#include <cstddef>
#include <cstdint>

namespace vkof::encode {

// The length of the longest known vector among `count` x, y pairs, or 1 if nothing moves.
double naturalScale(const float* vectors, size_t count);

// Paints x, y pairs as rgb with Middlebury's colour wheel. A vector of length `scale` gets full colour.
void paint(const float* vectors, size_t count, double scale, uint8_t* rgb);

}  // namespace vkof::encode
