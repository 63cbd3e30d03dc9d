#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

// Helpers without branches, so that compilers vectorise the loops that use them.
namespace vkof::encode {

// Middlebury's files mark an unknown vector with a component past 1e9.
inline bool isKnown(float x, float y) {
  constexpr float kLargest = 1e9F;
  return static_cast<bool>(static_cast<int>(std::fabs(x) <= kLargest) & static_cast<int>(std::fabs(y) <= kLargest));
}

inline float choose(bool condition, float yes, float no) {
  const uint32_t mask = -static_cast<uint32_t>(condition);
  return std::bit_cast<float>((std::bit_cast<uint32_t>(yes) & mask) | (std::bit_cast<uint32_t>(no) & ~mask));
}

inline float clampTo(float value, float low, float high) {
  return choose(value < low, low, choose(value > high, high, value));
}

// The nearest integer to a value within ±2²², and the even one of two.
inline int32_t roundToEven(float value) {
  constexpr float kNoFraction = 12582912;
  return static_cast<int32_t>(std::bit_cast<uint32_t>(value + kNoFraction) - std::bit_cast<uint32_t>(kNoFraction));
}

}  // namespace vkof::encode
