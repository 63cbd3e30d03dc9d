#include "image/samples.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <type_traits>
#include <vector>

#include "cpu/wide_vectors.h"

namespace vkof::image {

namespace {

constexpr size_t kMaxPoints = 65536;
constexpr double kTailShare = 0.001;
constexpr double kSpotShare = 0.025;
constexpr double kSpotRatio = 16;
// The median of nine narrows pure noise to 0.41 of its spread, and a picture hardly at all.
constexpr double kNoiseRatio = 2;

struct Point {
  double value;
  // Of its 3×3 neighbourhood, which no single pixel, row or column can move far.
  double median;
};

template <typename T>
double medianAround(std::span<const T> samples, const Shape& shape, size_t at) {
  const auto pixel = static_cast<int>(at / shape.channels);
  const int x = pixel % shape.width;
  const int y = pixel / shape.width;
  // The window moves inwards at the border, where a bad row would otherwise fill half of it.
  const int left = std::max(0, std::min(x - 1, shape.width - 3));
  const int top = std::max(0, std::min(y - 1, shape.height - 3));
  std::array<double, 9> window{};
  auto end = window.begin();
  for (int row = top; row < std::min(top + 3, shape.height); ++row) {
    for (int column = left; column < std::min(left + 3, shape.width); ++column) {
      const size_t neighbour = static_cast<size_t>(row) * shape.width + column;
      const auto value = static_cast<double>(samples[neighbour * shape.channels + at % shape.channels]);
      if (std::isfinite(value)) *end++ = value;
    }
  }
  if (end == window.begin()) return static_cast<double>(samples[at]);
  const auto middle = window.begin() + (end - window.begin()) / 2;
  std::nth_element(window.begin(), middle, end);
  return *middle;
}

template <typename T>
std::vector<Point> gatherPoints(std::span<const T> samples, const Shape& shape) {
  size_t step = samples.size() / kMaxPoints + 1;
  // A step that shared a factor with the row would see only some columns or channels.
  while (std::gcd(step, static_cast<size_t>(shape.width) * shape.channels) > 1) ++step;
  std::vector<Point> points;
  for (size_t at = 0; at < samples.size(); at += step) {
    const auto value = static_cast<double>(samples[at]);
    if (std::isfinite(value)) points.push_back({value, medianAround(samples, shape, at)});
  }
  return points;
}

// From the lowest to the highest of the values for which `keep` holds, less `tailShare` of them at each end.
template <typename Keep>
std::optional<Band> spreadOf(const std::vector<Point>& points, double Point::*field, double tailShare, Keep keep) {
  std::vector<double> values;
  for (const Point& point : points) {
    if (keep(point.*field)) values.push_back(point.*field);
  }
  if (values.empty()) return std::nullopt;
  const auto tail = static_cast<ptrdiff_t>(static_cast<double>(values.size()) * tailShare);
  const auto ranked = [&](ptrdiff_t rank) {
    std::nth_element(values.begin(), values.begin() + rank, values.end());
    return values[rank];
  };
  const Band band{ranked(tail), ranked(std::ssize(values) - 1 - tail)};
  return band.low < band.high ? std::optional(band) : std::nullopt;
}

double spanOf(const Band& band) { return band.high - band.low; }

// The values in and near `smooth`, a spread of the medians.
Band bandAround(const std::vector<Point>& points, const Band& smooth) {
  const double span = spanOf(smooth);
  const auto isNear = [&](double value) { return value >= smooth.low - span && value <= smooth.high + span; };
  Band band = spreadOf(points, &Point::value, kTailShare, isNear).value_or(smooth);
  band.isNoise = spanOf(band) > kNoiseRatio * span;
  return band;
}

std::optional<Band> bandOf(const std::vector<Point>& points) {
  const auto isAny = [](double) { return true; };
  const auto all = spreadOf(points, &Point::value, 0, isAny);
  if (!all) return std::nullopt;
  // Saturated areas and "no data" hold the lowest or the highest value, and may be of any size.
  const auto isInside = [&](double value) { return value > all->low && value < all->high; };
  const auto smooth = spreadOf(points, &Point::median, kTailShare, isInside);
  if (!smooth) return Band{all->low, all->high, !spreadOf(points, &Point::median, kTailShare, isAny)};

  const Band band = bandAround(points, *smooth);
  if (band.isNoise) {
    // Where all else is noise, single bright pixels are the picture: stars, or fine particles.
    const Band wide = spreadOf(points, &Point::value, kTailShare, isInside).value_or(band);
    return Band{wide.low, wide.high, spanOf(wide) < kNoiseRatio * spanOf(band)};
  }
  // A small spot must not take nearly all gray levels from the picture around it.
  const Band bulk = bandAround(points, spreadOf(points, &Point::median, kSpotShare, isInside).value_or(*smooth));
  return !bulk.isNoise && spanOf(band) > kSpotRatio * spanOf(bulk) ? bulk : band;
}

struct Level {
  uint8_t byte;
  bool isClipped;
};

Level levelOf(double sample, double black, double white) {
  // Dividing last keeps exact halves exact.
  const double level = (sample - black) * 255 / (white - black) + 0.5;
  return {static_cast<uint8_t>(level > 0 ? std::min(level, 255.0) : 0), level < 0 || level >= 256};
}

template <typename T, typename LevelOf>
size_t mapWith(std::span<const T> samples, uint8_t* bytes, LevelOf levelOfSample) {
  size_t clipped = 0;
  for (const T sample : samples) {
    const Level level = levelOfSample(sample);
    *bytes++ = level.byte;
    clipped += static_cast<size_t>(level.isClipped);
  }
  return clipped;
}

template <typename T>
size_t mapAll(std::span<const T> samples, double black, double white, uint8_t* bytes) {
  const auto compute = [=](auto sample) { return levelOf(static_cast<double>(sample), black, white); };
  if constexpr (std::is_unsigned_v<T> && sizeof(T) <= 2) {
    // Every frame of a video may come this way, and mostly has many more samples than there are values.
    constexpr size_t kValues = size_t{1} << (8 * sizeof(T));
    if (samples.size() > 2 * kValues) {
      std::vector<Level> table(kValues);
      for (size_t value = 0; value < kValues; ++value) table[value] = compute(value);
      return mapWith(samples, bytes, [levels = table.data()](T sample) { return levels[sample]; });
    }
  }
  return mapWith(samples, bytes, compute);
}

}  // namespace

std::optional<Band> measureBand(const Samples& samples, const Shape& shape) {
  return bandOf(std::visit([&](auto typed) { return gatherPoints(typed, shape); }, samples));
}

size_t mapToBytes(const Samples& samples, double black, double white, uint8_t* bytes) {
  return std::visit([&](auto typed) { return mapAll(typed, black, white, bytes); }, samples);
}

void expandLuma(std::span<uint8_t> samples) {
  cpu::withWideVectors([samples] {
    for (uint8_t& sample : samples) {
      const auto level = static_cast<uint16_t>(std::clamp<uint8_t>(sample, 16, 235) - 16);
      // 255 ÷ 219 is 1 + 36 ÷ 219, which fits lanes of 16 bits.
      sample = static_cast<uint8_t>(level + static_cast<uint16_t>(36 * level + 109) / 219);
    }
  });
}

void unpackSamples(const uint8_t* packed, int bits, size_t rowSamples, size_t rows, uint16_t* samples) {
  const uint32_t mask = (1U << bits) - 1;
  for (size_t row = 0; row < rows; ++row) {
    uint32_t pending = 0;
    int pendingBits = 0;
    for (size_t column = 0; column < rowSamples; ++column) {
      for (; pendingBits < bits; pendingBits += 8) pending = pending << 8 | *packed++;
      pendingBits -= bits;
      *samples++ = static_cast<uint16_t>(pending >> pendingBits & mask);
    }
  }
}

void widenHalves(std::span<const uint16_t> halves, float* floats) {
  for (const uint16_t half : halves) {
    const int exponent = half >> 10 & 0x1f;
    const auto fraction = static_cast<float>(half & 0x3ff);
    const float size = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
    *floats++ = exponent == 0x1f ? std::nanf("") : (half >> 15) != 0 ? -size : size;
  }
}

}  // namespace vkof::image
