#pragma once

#include <algorithm>
#include <cstddef>

#include "cpu/row_threads.h"

// From one item a cell to one a pixel. `width` and `height` are the frame's.
namespace vkof::cpu {

// Interpolates x, y pairs between cell centres. A pixel is NaN exactly where its own cell is. The arrays may overlap.
void upsampleVectors(const float* cells, int width, int height, int grid, float* out, RowThreads& rowThreads);

// Gives each pixel its own cell's item.
template <typename T>
void repeatCells(const T* cells, int width, int height, int grid, T* out) {
  const size_t columns = divideUp(width, grid);
  for (int y = 0; y < height; ++y, out += width) {
    if (y % grid != 0) {
      std::copy_n(out - width, width, out);
      continue;
    }
    const T* cell = cells + y / grid * columns;
    for (int x = 0; x < width; x += grid) std::fill_n(out + x, std::min(grid, width - x), *cell++);
  }
}

}  // namespace vkof::cpu
