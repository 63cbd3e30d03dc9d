#include "cpu/field_bands.h"

#include "cpu/row_threads.h"

namespace vkof::cpu {

FieldBands::FieldBands(const float* cells, int width, int height, int factor, const Kernels& kernels)
    : kernels_(kernels), cells_(cells), width_(width), height_(height), factor_(factor) {
  if (factor == 1) return;
  band_ = Block(sizeof(float) * 2 * width * (kBandRows + factor));
  scratch_ = Block(sizeof(float) * (2 * width + 4 * kMostLanes));
}

const float* FieldBands::rows(int top, int count) {
  const size_t rowFloats = size_t{2} * width_;
  if (factor_ == 1) return cells_ + top * rowFloats;
  // The kernel is shown a field that starts one row of cells above the band, as it blends with that row.
  const int lead = top > 0 ? factor_ : 0;
  const float* cells = cells_ + size_t{2} * divideUp(width_, factor_) * ((top - lead) / factor_);
  const UpsampleJob job{cells, factor_, band_.as<float>(), width_, height_ - top + lead};
  const FlushToZero flush;
  kernels_.upsample(job, {lead, lead + count}, scratch_.as<void>());
  return job.result + lead * rowFloats;
}

}  // namespace vkof::cpu
