// IEEE half floats, by arithmetic rather than by bit tricks, as a second opinion on the product's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace testdriver {

inline float fromHalf(uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const float size = exponent == 31
                         ? INFINITY
                         : std::ldexp(static_cast<float>(fraction + (exponent ? 1024 : 0)), std::max(exponent, 1) - 25);
  return bits & 0x8000 ? -size : size;
}

// Saturates.
inline uint16_t toHalf(float value) {
  const float size = std::min(std::abs(value), 65504.0F);
  const int exponent = std::max(std::ilogb(size), -14);
  // The leading one, and a fraction that rounds up to the next, carry into the exponent.
  return (value < 0 ? 0x8000 : 0) + ((exponent + 14) << 10) + std::lrint(std::ldexp(size, 10 - exponent));
}

}  // namespace testdriver
