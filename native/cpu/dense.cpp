#include "cpu/dense.h"

#include <cstring>
#include <functional>
#include <vector>

namespace vkof::cpu {

void upsampleVectors(const float* cells, int width, int height, int grid, float* out, RowThreads& rowThreads) {
  const size_t pixels = static_cast<size_t>(width) * height;
  if (grid == 1) {
    std::memmove(out, cells, pixels * 2 * sizeof(float));
    return;
  }
  const float* end = cells + static_cast<size_t>(divideUp(width, grid)) * divideUp(height, grid) * 2;
  std::vector<float> copy;
  if (std::less<>()(cells, out + pixels * 2) && std::less<>()(out, end)) copy.assign(cells, end);

  const Kernels& kernels = bestKernels();
  const UpsampleJob job{copy.empty() ? cells : copy.data(), grid, out, width, height};
  rowThreads.reserveScratch(scratchBytes(width, 0));
  rowThreads.shareThinly(width, height, [&](Rows rows, void* scratch) { kernels.upsample(job, rows, scratch); });
}

}  // namespace vkof::cpu
