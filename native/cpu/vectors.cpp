#include "cpu/vectors.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <vector>

#include "cpu/prefetch.h"

namespace vkof::cpu {

namespace {

constexpr uint32_t kSign = 1U << 31;
constexpr float kLargestHalf = 65504;
// Halves and floats share a layout, but for the exponent's bias and 13 more bits of fraction.
constexpr int kExtraBits = 13;
constexpr uint32_t kBiasGap = 112U << 23;
// The exponent of 2^-14, the smallest normal half. Below it halves step by 2^-24, as floats do from 0.5 to 1.
constexpr uint32_t kSmallestNormal = 113U << 23;

// Choices are made with masks, as compilers do not vectorise a choice between results of float arithmetic.
uint32_t maskIf(bool condition) { return 0U - static_cast<uint32_t>(condition); }

uint32_t choose(bool condition, uint32_t yes, uint32_t no) { return no ^ ((yes ^ no) & maskIf(condition)); }

// The bits of a float, cut to a magnitude of `limit`. NaN becomes 0.
uint32_t saturated(float value, float limit) {
  constexpr int32_t kInfinity = 0x7F800000;
  const auto bits = std::bit_cast<uint32_t>(value);
  const auto magnitude = static_cast<int32_t>(bits & ~kSign);
  const uint32_t cut = (bits & kSign) | std::bit_cast<uint32_t>(limit);
  return choose(magnitude > std::bit_cast<int32_t>(limit), cut, bits) & maskIf(magnitude <= kInfinity);
}

struct Samples {
  std::vector<float> x;
  std::vector<float> y;
};

// Known vectors, one from each run of `step` cells. Their place in the run varies, so that no column is favoured.
Samples sampleKnown(const float* vectors, size_t cells, size_t step) {
  Samples samples;
  for (size_t run = 0; run * step < cells; ++run) {
    const size_t cell = std::min(run * step + (run * 2654435761U >> 8) % step, cells - 1);
    if (!std::isfinite(vectors[2 * cell]) || !std::isfinite(vectors[2 * cell + 1])) continue;
    samples.x.push_back(vectors[2 * cell]);
    samples.y.push_back(vectors[2 * cell + 1]);
  }
  return samples;
}

float median(std::vector<float>& values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace

void decodeFixed5(const int16_t* in, size_t count, float* out) {
  constexpr size_t kRun = kCacheLine / sizeof(int16_t);
  size_t done = 0;
  for (; done + kRun <= count; done += kRun) {
    prefetchBeyond(in + done, kRun * sizeof *in);
    prefetchBeyond(out + done, kRun * sizeof *out);
    for (size_t i = done; i < done + kRun; ++i) out[i] = static_cast<float>(in[i]) / 32;
  }
  for (; done < count; ++done) out[done] = static_cast<float>(in[done]) / 32;
}

void encodeFixed5(const float* in, size_t count, int16_t* out) {
  for (size_t i = 0; i < count; ++i) {
    const float scaled = std::bit_cast<float>(saturated(in[i], 1024)) * 32;
    out[i] = static_cast<int16_t>(std::min(static_cast<int32_t>(scaled + std::copysign(0.5F, scaled)), 32767));
  }
}

void decodeHalf(const uint16_t* in, size_t count, float* out) {
  for (size_t i = 0; i < count; ++i) {
    const uint32_t magnitude = in[i] & 0x7FFFU;
    const uint32_t normal = (magnitude << kExtraBits) + (magnitude >= 0x7C00 ? 2 * kBiasGap : kBiasGap);
    const auto tiny = std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(magnitude)) * 0x1p-24F);
    out[i] = std::bit_cast<float>(choose(magnitude < 0x400, tiny, normal) | (in[i] & 0x8000U) << 16);
  }
}

void encodeHalf(const float* in, size_t count, uint16_t* out) {
  for (size_t i = 0; i < count; ++i) {
    const uint32_t value = saturated(in[i], kLargestHalf);
    const uint32_t bits = value & ~kSign;
    const uint32_t roundToEven = 0xFFF + (bits >> kExtraBits & 1);
    const uint32_t tiny = std::bit_cast<uint32_t>(std::bit_cast<float>(bits) + 0.5F) & 0x7FF;
    const uint32_t half = choose(bits < kSmallestNormal, tiny, (bits - kBiasGap + roundToEven) >> kExtraBits);
    out[i] = static_cast<uint16_t>(half | (value & kSign) >> 16);
  }
}

// The median of the largest cluster. The median of everything would be pulled towards a large object.
std::array<float, 2> dominantMotion(const float* vectors, size_t cells) {
  constexpr size_t kSamples = 2048;
  constexpr size_t kCentres = 48;
  size_t step = cells / kSamples + 1;
  Samples samples = sampleKnown(vectors, cells, step);
  while (samples.x.size() < kSamples / 8 && step > 1) {
    step = step / 8 + (step < 8 ? 1 : 0);
    samples = sampleKnown(vectors, cells, step);
  }
  const size_t count = samples.x.size();
  if (count == 0) return {std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::quiet_NaN()};

  const auto agrees = [&](size_t centre, size_t other) {
    const float reach = 1 + std::abs(samples.x[centre]) / 32 + std::abs(samples.y[centre]) / 32;
    return std::abs(samples.x[other] - samples.x[centre]) + std::abs(samples.y[other] - samples.y[centre]) <= reach;
  };
  size_t best = 0;
  int mostVotes = 0;
  for (size_t centre = 0; centre < count; centre += count / kCentres + 1) {
    int votes = 0;
    for (size_t other = 0; other < count; ++other) votes += agrees(centre, other) ? 1 : 0;
    if (votes > mostVotes) best = centre;
    mostVotes = std::max(votes, mostVotes);
  }
  Samples cluster;
  for (size_t other = 0; other < count; ++other) {
    if (!agrees(best, other)) continue;
    cluster.x.push_back(samples.x[other]);
    cluster.y.push_back(samples.y[other]);
  }
  return {median(cluster.x), median(cluster.y)};
}

}  // namespace vkof::cpu
