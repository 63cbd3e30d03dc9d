#pragma once

#include "cpu/kernels.h"

namespace vkof::cpu {

// Gives each cell in `rows` of `targetGrid` the x, y pair of the cell under its centre. `width` and `height` are the
// frame's.
void regridVectors(const float* cells, int width, int height, int grid, int targetGrid, Rows rows, float* out);

}  // namespace vkof::cpu
