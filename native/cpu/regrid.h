#pragma once

#include "cpu/row_threads.h"

namespace vkof::cpu {

// Gives each cell of `targetGrid` the x, y pair of the cell under its centre. `width` and `height` are the frame's.
void regridVectors(const float* cells, int width, int height, int grid, int targetGrid, float* out,
                   RowThreads& rowThreads);

}  // namespace vkof::cpu
