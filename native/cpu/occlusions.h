#pragma once

#include <cstdint>

#include "cpu/thread_pool.h"

namespace vkof::cpu {

// An x, y pair for each cell.
struct FieldView {
  const float* cells = nullptr;
  int grid = 1;
};

// Writes a byte for each cell of `forward`: 0 if `backward` leads its centre back again, and 255 if it does not, if the
// centre leaves the frame, or if either vector is unknown. `width` and `height` are the frame's.
void findOcclusions(FieldView forward, FieldView backward, int width, int height, uint8_t* out, ThreadPool& threads);

}  // namespace vkof::cpu
