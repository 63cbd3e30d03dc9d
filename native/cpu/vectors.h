#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace vkof::cpu {

// NVIDIA's S10.5 and ARM's half floats. `count` is in numbers, two a vector. Encoding saturates, and NaN becomes 0.
void decodeFixed5(const int16_t* in, size_t count, float* out);
void encodeFixed5(const float* in, size_t count, int16_t* out);
void decodeHalf(const uint16_t* in, size_t count, float* out);
void encodeHalf(const float* in, size_t count, uint16_t* out);

// The motion that most of the known cells share; NaN if none is known.
std::array<float, 2> dominantMotion(const float* vectors, size_t cells);

}  // namespace vkof::cpu
