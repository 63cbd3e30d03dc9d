#include "cpu/noise.h"

#include <cmath>
#include <cstdlib>
#include <vector>

#include "cpu/quantile.h"

namespace vkof::cpu {

namespace {

// The sum over a block of the second difference in x of the second difference in y, to which shading and upright or
// level edges add nothing.
int roughness(const Image& image, int left, int top) {
  int sum = 0;
  for (int y = top; y < top + kBlock; ++y) {
    const uint16_t* above = image.row(y - 1) + left;
    const uint16_t* row = image.row(y) + left;
    const uint16_t* below = image.row(y + 1) + left;
    const auto bend = [&](int x) { return above[x] + below[x] - 2 * row[x]; };
    for (int x = 0; x < kBlock; ++x) sum += std::abs(bend(x - 1) + bend(x + 1) - 2 * bend(x));
  }
  return sum;
}

// The lower quartile of `measure(x, y)` over blocks spread across the image. Zeros are left out, as black bars and
// burnt-out highlights say nothing about the rest.
template <typename Measure>
float lowerQuartile(const Image& image, const Measure& measure) {
  const int spareX = image.width - kBlock - 2;
  const int spareY = image.height - kBlock - 2;
  if (spareX < 0 || spareY < 0) return 0;
  const int columns = std::clamp(image.width / 24, 3, 12);
  const int rows = std::clamp(image.height / 24, 3, 12);
  std::vector<float> values;
  values.reserve(static_cast<size_t>(columns) * rows);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const float value =
          measure(1 + spareX * (2 * column + 1) / (2 * columns), 1 + spareY * (2 * row + 1) / (2 * rows));
      if (value > 0) values.push_back(value);
    }
  }
  return quantile(std::move(values), 0.25F);
}

// From the smoothest parts of one frame.
float noiseWithin(const Image& image, int level) {
  const float sum = lowerQuartile(image, [&](int x, int y) { return static_cast<float>(roughness(image, x, y)); });
  // What noise of one gray level gives a pixel in such a block. Halving makes neighbours alike.
  const float response = level == 0 ? 4.2F : 2.5F;
  return sum / (response * kBlock * kBlock * kGrayUnit);
}

// From the change between the frames, where the motion aligns them best.
float noiseBetween(const LevelPair& pair, const Field& cells) {
  const float variance = lowerQuartile(pair.first, [&](int x, int y) {
    const auto at = [&](const View<float>& plane) { return plane.row((y + kBlock / 2) / 2)[(x + kBlock / 2) / 2]; };
    const Motion own{at(cells.x), at(cells.y)};
    const BlockGrid grid(pair, own);
    if (!grid.columns.holdsBlockAt(x) || !grid.rows.holdsBlockAt(y)) return 0.0F;
    const Alignment block = grid.compare(x, y, own);
    return block.tt - block.changeFrom(block.step());
  });
  // Both frames have noise, and the lower quartile of blocks shows about 0.7 of its variance.
  return std::sqrt(variance / 1.4F);
}

}  // namespace

// Fine texture looks like noise within a frame, and a wrong motion does between two, so each bounds the other.
// Compression smooths noise, and hides some of it from the first.
float estimateNoise(const LevelPair& pair, const Field& cells) {
  return std::min(noiseBetween(pair, cells), 2 * noiseWithin(pair.first, pair.level));
}

}  // namespace vkof::cpu
