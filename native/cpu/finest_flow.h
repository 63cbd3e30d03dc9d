#pragma once

#include <cstddef>

#include "cpu/alignment.h"

namespace vkof::cpu {

// The flow of the finest level, as unpadded x, y pairs in frame pixels.
struct FinestFlow {
  float* pairs;
  int width;
  int height;

  [[nodiscard]] Motion at(int x, int y) const { return {row(y)[2 * ptrdiff_t{x}], row(y)[2 * ptrdiff_t{x} + 1]}; }

  void fill(int left, int right, int y, Motion motion) const {
    float* out = row(y);
    for (ptrdiff_t x = left; x < right; ++x) {
      out[2 * x] = motion.x;
      out[2 * x + 1] = motion.y;
    }
  }

  [[nodiscard]] float* row(int y) const { return pairs + static_cast<size_t>(y) * width * 2; }
};

}  // namespace vkof::cpu
