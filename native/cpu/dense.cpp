#include "cpu/dense.h"

#include <cstring>
#include <functional>
#include <thread>
#include <vector>

#include "cpu/crew.h"

namespace vkof::cpu {

namespace {

// The work is all memory traffic, which a few threads saturate, and a small field is done before a thread starts.
int threadsFor(size_t pixels) {
  constexpr size_t kPixelsPerThread = 400'000;
  static const size_t most = std::clamp(std::thread::hardware_concurrency(), 1U, 4U);
  return static_cast<int>(std::clamp<size_t>(pixels / kPixelsPerThread, 1, most));
}

}  // namespace

void upsampleVectors(const float* cells, int width, int height, int grid, float* out) {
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
  Crew crew(threadsFor(pixels));
  crew.reserveScratch(scratchBytes(width, 0));
  crew.share(1, height, grid, [&](int, Rows rows, void* scratch) { kernels.upsample(job, rows, scratch); });
}

}  // namespace vkof::cpu
