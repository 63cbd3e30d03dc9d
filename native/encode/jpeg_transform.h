#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "encode/jpeg_tables.h"

namespace vkof::encode {

// Blocks are transformed eight at a time, side by side, so that compilers can give each a lane of a vector.
constexpr int kTileBlocks = 8;
constexpr int kTileWidth = 8 * kTileBlocks;

// Eight rows of samples from -128 to 127.
using Tile = std::array<float, size_t{8} * kTileWidth>;

// Where a tile's spectrum has a frequency of its first block, which is given by its position in a block, row by row.
constexpr int placeOf(int position) { return position % 8 * kTileWidth + position / 8 * kTileBlocks; }

// Those places, in the order of the file.
constexpr auto kPlaces = [] {
  std::array<uint16_t, 64> places{};
  for (size_t order = 0; order < 64; ++order) places[order] = static_cast<uint16_t>(placeOf(kZigzag[order]));
  return places;
}();

// The quantised spectrum of a tile.
struct Coefficients {
  int32_t values[8 * kTileWidth];
  // For each half of the file's order, a bit for each value that is not zero.
  uint32_t present[2][kTileBlocks];
};

// The discrete cosine transform and quantisation.
void transform(const Tile& tile, bool isChroma, Coefficients& out);

}  // namespace vkof::encode
