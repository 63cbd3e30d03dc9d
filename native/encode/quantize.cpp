#include "encode/quantize.h"

#include <algorithm>

#include "cpu/wide_vectors.h"
#include "encode/vector_math.h"

namespace vkof::encode {

namespace {

inline uint16_t toHalf(float value) {
  constexpr uint32_t kInfinity = 0x7f800000;
  constexpr uint32_t kTooLarge = 0x477ff000;
  constexpr uint32_t kSmallestNormal = 0x38800000;
  constexpr uint32_t kBiasChange = 0x38000000;
  const auto bits = std::bit_cast<uint32_t>(std::fabs(value));
  // Adding a half rounds a small number to the last place of a subnormal.
  const uint32_t subnormal = std::bit_cast<uint32_t>(std::fabs(value) + 0.5F) - std::bit_cast<uint32_t>(0.5F);
  const uint32_t normal = (bits - kBiasChange + 0xfff + (bits >> 13 & 1)) >> 13;
  const uint32_t isSmall = -static_cast<uint32_t>(bits < kSmallestNormal);
  const uint32_t finite = (subnormal & isSmall) | (normal & ~isSmall);
  const uint32_t magnitude = bits < kTooLarge ? finite : bits > kInfinity ? 0x7e00 : 0x7c00;
  return static_cast<uint16_t>((std::bit_cast<uint32_t>(value) >> 16 & 0x8000) | magnitude);
}

// A KITTI sample from 0 to 65535, or a number just outside that range.
inline int32_t kittiSample(float pixels) {
  const float steps = clampTo(pixels * 64, -32769, 32768);
  const int32_t even = roundToEven(steps);
  // Halves go up.
  return 32768 + even + static_cast<int32_t>(steps - static_cast<float>(even) == 0.5F);
}

inline uint16_t toBigEndian(int32_t sample) {
  return static_cast<uint16_t>(std::endian::native == std::endian::big ? sample : sample << 8 | sample >> 8);
}

size_t fillKitti(const float* vectors, size_t count, uint16_t* out) {
  constexpr size_t kRun = 256;
  constexpr int32_t kLargest = 65535;
  uint32_t clamped = 0;
  // Compilers vectorise the arithmetic only if it writes no triples.
  uint16_t planes[3][kRun];
  for (size_t done = 0; done < count; done += kRun, vectors += 2 * kRun) {
    const size_t run = std::min(kRun, count - done);
    for (size_t i = 0; i < run; ++i) {
      const bool known = isKnown(vectors[2 * i], vectors[2 * i + 1]);
      const int32_t x = kittiSample(choose(known, vectors[2 * i], -512));
      const int32_t y = kittiSample(choose(known, vectors[2 * i + 1], -512));
      clamped += static_cast<uint32_t>(((x | y) & ~kLargest) != 0);
      planes[0][i] = toBigEndian(std::min(std::max(x, 0), kLargest));
      planes[1][i] = toBigEndian(std::min(std::max(y, 0), kLargest));
      planes[2][i] = toBigEndian(static_cast<int32_t>(known));
    }
    for (size_t i = 0; i < run; ++i) {
      for (const auto& plane : planes) *out++ = plane[i];
    }
  }
  return clamped;
}

size_t fillBytePlanes(const float* vectors, size_t count, double bound, uint8_t* xs, uint8_t* ys) {
  constexpr size_t kRun = 512;
  const auto limit = static_cast<float>(std::clamp(bound, 1e-30, 1e9));
  const auto gain = static_cast<float>(127.5 / std::max(bound, 1e-30));
  // Halves go to the even level, as in OpenCV, so no motion is 128.
  const auto levelOf = [gain](float value) { return static_cast<uint8_t>(roundToEven(value * gain + 127.5F)); };
  size_t clamped = 0;
  uint8_t levels[2 * kRun];
  for (size_t done = 0; done < count; done += kRun, vectors += 2 * kRun) {
    const size_t run = std::min(kRun, count - done);
    // Nearly all runs are known and within the bound, and need no more than this. As bits, NaN is larger than any
    // number.
    int32_t largest = 0;
    for (size_t i = 0; i < 2 * run; ++i) {
      largest = std::max(largest, std::bit_cast<int32_t>(std::fabs(vectors[i])));
      levels[i] = levelOf(vectors[i]);
    }
    if (largest > std::bit_cast<int32_t>(limit)) {
      for (size_t i = 0; i < 2 * run; i += 2) {
        const bool known = isKnown(vectors[i], vectors[i + 1]);
        const float x = choose(known, vectors[i], 0);
        const float y = choose(known, vectors[i + 1], 0);
        clamped += static_cast<uint32_t>(std::fabs(x) > limit) | static_cast<uint32_t>(std::fabs(y) > limit);
        levels[i] = levelOf(clampTo(x, -limit, limit));
        levels[i + 1] = levelOf(clampTo(y, -limit, limit));
      }
    }
    for (size_t i = 0; i < run; ++i) {
      xs[done + i] = levels[2 * i];
      ys[done + i] = levels[2 * i + 1];
    }
  }
  return clamped;
}

}  // namespace

void toFlo(const float* vectors, size_t count, float* out) {
  constexpr float kUnknown = 1e10F;
  for (size_t i = 0; i < 2 * count; i += 2) {
    const float x = vectors[i];
    const float y = vectors[i + 1];
    out[i] = choose(isKnown(x, y), x, kUnknown);
    out[i + 1] = choose(isKnown(x, y), y, kUnknown);
  }
}

void toPfm(const float* vectors, size_t count, float* out) {
  for (size_t i = 0; i < count; ++i) {
    out[3 * i] = vectors[2 * i];
    out[3 * i + 1] = vectors[2 * i + 1];
    out[3 * i + 2] = 0;
  }
}

void toHalves(const float* vectors, size_t count, uint16_t* out) {
  for (size_t i = 0; i < 2 * count; ++i) out[i] = toHalf(vectors[i]);
}

size_t toKitti(const float* vectors, size_t count, uint16_t* out) {
  return cpu::withWideVectors([&] { return fillKitti(vectors, count, out); });
}

size_t toBytePlanes(const float* vectors, size_t count, double bound, uint8_t* xs, uint8_t* ys) {
  return cpu::withWideVectors([&] { return fillBytePlanes(vectors, count, bound, xs, ys); });
}

}  // namespace vkof::encode
