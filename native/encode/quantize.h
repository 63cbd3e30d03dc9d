#pragma once

#include <cstddef>
#include <cstdint>

// From `count` x, y pairs to the numbers that each format stores. Those that clamp return how many vectors they
// clamped.
namespace vkof::encode {

// Floats, with 1e10 for an unknown vector.
void toFlo(const float* vectors, size_t count, float* out);

// Triples of x, y and 0.
void toPfm(const float* vectors, size_t count, float* out);

// IEEE half-precision numbers.
void toHalves(const float* vectors, size_t count, uint16_t* out);

// Big-endian 16-bit triples of 64 x + 32768, 64 y + 32768 and whether the vector is known.
size_t toKitti(const float* vectors, size_t count, uint16_t* out);

// A byte for each component, from 0 for -bound to 255 for +bound. Unknown is the same as no motion.
size_t toBytePlanes(const float* vectors, size_t count, double bound, uint8_t* xs, uint8_t* ys);

}  // namespace vkof::encode
