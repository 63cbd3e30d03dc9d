#pragma once

#include "cpu/kernels.h"
#include "cpu/plane.h"

namespace vkof::cpu {

// This many rows stay in the cache. It is the height of a colour JPEG's units.
constexpr int kBandRows = 16;

// Gives a field band by band, enlarged as `dense()` does it, so that the whole of it never exists.
class FieldBands {
 public:
  // `width` and `height` are those of the result, which has `factor` times as many items a side as `cells`.
  FieldBands(const float* cells, int width, int height, int factor, const Kernels& kernels = bestKernels());

  // The x, y pairs of `count` rows. `top` is a multiple of kBandRows. They last until the next call.
  const float* rows(int top, int count);

 private:
  const Kernels& kernels_;
  const float* cells_;
  int width_;
  int height_;
  int factor_;
  Block band_;
  Block scratch_;
};

}  // namespace vkof::cpu
