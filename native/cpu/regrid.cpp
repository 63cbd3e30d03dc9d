#include "cpu/regrid.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "cpu/prefetch.h"

namespace vkof::cpu {

void regridVectors(const float* cells, int width, int height, int grid, int targetGrid, Rows rows, float* out) {
  constexpr size_t kPair = 2 * sizeof(float);
  const int columns = divideUp(width, targetGrid);
  const int shift = std::countr_zero(static_cast<unsigned>(grid));
  const auto underCentre = [=](int cell, int pixels) -> size_t {
    return std::min(cell * targetGrid + targetGrid / 2, pixels - 1) >> shift;
  };
  for (int y = rows.begin; y < rows.end; ++y) {
    const auto* from = reinterpret_cast<const uint8_t*>(cells) + underCentre(y, height) * divideUp(width, grid) * kPair;
    auto* to = reinterpret_cast<uint8_t*>(out) + static_cast<size_t>(y) * columns * kPair;
    if (grid == targetGrid) {
      copyBytes(from, columns * kPair, to);
      continue;
    }
    for (int x = 0, count = columns; x < count; ++x, to += kPair) {
      prefetchBeyond(to, kPair);
      std::memcpy(to, from + underCentre(x, width) * kPair, kPair);
    }
  }
}

}  // namespace vkof::cpu
