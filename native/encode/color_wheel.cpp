#include "encode/color_wheel.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "cpu/wide_vectors.h"
#include "encode/vector_math.h"

namespace vkof::encode {

namespace {

struct Corner {
  int rgb[3];
  int steps;  // To the next corner.
};
constexpr Corner kCorners[] = {{{255, 0, 0}, 15},   {{255, 255, 0}, 6}, {{0, 255, 0}, 4},
                               {{0, 255, 255}, 11}, {{0, 0, 255}, 13},  {{255, 0, 255}, 6}};
constexpr int kLastEntry = 54;

// Red, green and blue in the low three bytes. The first entry comes again at the end.
constexpr auto kWheel = [] {
  std::array<uint32_t, kLastEntry + 2> wheel{};
  size_t entry = 0;
  for (size_t corner = 0; corner < std::size(kCorners); ++corner) {
    const Corner& from = kCorners[corner];
    const Corner& to = kCorners[(corner + 1) % std::size(kCorners)];
    for (int step = 0; step < from.steps; ++step, ++entry) {
      for (int channel = 0; channel < 3; ++channel) {
        const int level = from.rgb[channel] + (to.rgb[channel] - from.rgb[channel]) * step / from.steps;
        wheel[entry] |= static_cast<uint32_t>(level) << 8 * channel;
      }
    }
  }
  wheel.back() = wheel.front();
  return wheel;
}();

// The arctangent of a slope from 0 to 1, in turns. The polynomial is right to a hundredth of a colour level.
inline float turnsOfSlope(float slope) {
  constexpr float kTerms[] = {-0.0040540580F, 0.0218612288F, -0.0559098861F, 0.0964200441F,
                              -0.1390853351F, 0.1994653599F, -0.3332985605F, 0.9999993329F};
  constexpr float kTurnsPerRadian = 0.15915494F;
  // Two short chains of operations run side by side, where one long one would keep the processor waiting.
  const float square = slope * slope;
  const float fourth = square * square;
  const float high = (kTerms[0] * square + kTerms[1]) * fourth + (kTerms[2] * square + kTerms[3]);
  const float low = (kTerms[4] * square + kTerms[5]) * fourth + (kTerms[6] * square + kTerms[7]);
  const float sum = high * (fourth * fourth) + low;
  return sum * slope * kTurnsPerRadian;
}

// How far a vector is turned from "right", through "down", as a share of a whole turn.
inline float turnOf(float x, float y) {
  const float across = std::fabs(x);
  const float along = std::fabs(y);
  const float eighth = turnsOfSlope(std::min(across, along) / (std::max(across, along) + 1e-37F));
  const float quarter = choose(along > across, 0.25F - eighth, eighth);
  const float half = choose(x < 0, 0.5F - quarter, quarter);
  return choose(y < 0, 1 - half, half);
}

void paintRuns(const float* vectors, size_t count, double scale, uint8_t* rgb) {
  // Rounding must not put the vector that set the scale past it, where it would be darkened.
  constexpr float kFullRadius = 1.000001F;
  constexpr float kDarkened = 0.75F;
  constexpr size_t kRun = 256;
  const auto gainPerPixel = static_cast<float>(std::min(1 / scale, 1e30));
  // The look-ups have a loop of their own, so that compilers vectorise the arithmetic before and after them.
  int entries[kRun];
  float blends[kRun];
  float gains[kRun];
  float bases[kRun];
  uint32_t colors[kRun];
  uint32_t nextColors[kRun];
  for (size_t done = 0; done < count; done += kRun, vectors += 2 * kRun) {
    const size_t run = std::min(kRun, count - done);
    for (size_t i = 0; i < run; ++i) {
      const bool known = isKnown(vectors[2 * i], vectors[2 * i + 1]);
      const float x = choose(known, vectors[2 * i], 0);
      const float y = choose(known, vectors[2 * i + 1], 0);
      const float radius = std::sqrt(x * x + y * y) * gainPerPixel;
      const float position = kLastEntry * turnOf(x, y);
      entries[i] = static_cast<int>(position);
      blends[i] = position - static_cast<float>(entries[i]);
      gains[i] = choose(radius <= kFullRadius, radius, kDarkened);
      bases[i] = choose(known, choose(radius <= kFullRadius, 255, kDarkened * 255), 0);
    }
    for (size_t i = 0; i < run; ++i) {
      colors[i] = kWheel[entries[i]];
      nextColors[i] = kWheel[entries[i] + 1];
    }
    for (size_t i = 0; i < run; ++i) {
      const auto channel = [&](int shift) {
        const auto level = static_cast<float>(static_cast<int>(colors[i] >> shift & 255));
        const auto next = static_cast<float>(static_cast<int>(nextColors[i] >> shift & 255));
        return static_cast<int>(bases[i] - gains[i] * (255 - level - blends[i] * (next - level))) << shift;
      };
      colors[i] = channel(0) | channel(8) | channel(16);
    }
    for (size_t i = 0; i < run; ++i) {
      for (int shift = 0; shift < 24; shift += 8) *rgb++ = static_cast<uint8_t>(colors[i] >> shift);
    }
  }
}

}  // namespace

double naturalScale(const float* vectors, size_t count) {
  double longest = 0;
  for (size_t i = 0; i < count; ++i) {
    const double x = vectors[2 * i];
    const double y = vectors[2 * i + 1];
    if (isKnown(vectors[2 * i], vectors[2 * i + 1])) longest = std::max(longest, x * x + y * y);
  }
  return longest > 0 ? std::sqrt(longest) : 1;
}

void paint(const float* vectors, size_t count, double scale, uint8_t* rgb) {
  cpu::withWideVectors([&] { paintRuns(vectors, count, scale, rgb); });
}

}  // namespace vkof::encode
