#pragma once

#include <array>
#include <cstdint>

namespace vkof::encode {

// Blocks are transformed sixteen at a time, side by side, so that compilers can give each a lane of a vector.
constexpr int kTileBlocks = 16;
constexpr int kTileWidth = 8 * kTileBlocks;

// The eight rows of a tile, each of kTileWidth bytes.
using TileRows = std::array<const uint8_t*, 8>;

// The quantised spectrum of a tile: by position in a block, row by row, and then by block.
struct Coefficients {
  int32_t values[64][kTileBlocks];
  // For each half of the file's order, a bit for each value that is not zero.
  uint32_t present[2][kTileBlocks];
};

// The discrete cosine transform and quantisation.
void transform(const TileRows& rows, bool isChroma, Coefficients& out);

}  // namespace vkof::encode
