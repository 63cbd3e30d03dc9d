// Every kernel, for the vectors that the including file has defined. Each block builds on those above it.

#include "cpu/kernels/math.inl"
// Parts of other kernels.
#include "cpu/kernels/epipolar_lines.inl"
#include "cpu/kernels/feature_windows.inl"
#include "cpu/kernels/trust.inl"
// The rest.
#include "cpu/kernels/blocks.inl"
#include "cpu/kernels/color.inl"
#include "cpu/kernels/cost.inl"
#include "cpu/kernels/denoise.inl"
#include "cpu/kernels/fit.inl"
#include "cpu/kernels/image.inl"
#include "cpu/kernels/match.inl"
#include "cpu/kernels/median.inl"
#include "cpu/kernels/occlusion.inl"
#include "cpu/kernels/parallax.inl"
#include "cpu/kernels/refine.inl"
#include "cpu/kernels/select.inl"
#include "cpu/kernels/upsample.inl"
#include "cpu/kernels/weighted_median.inl"

constexpr Kernels kernelsNamed(const char* name) {
  return {name,        grayRow,  colorRow,       widenRow,       halveGrayRows, halve<uint8_t>, halve<uint16_t>,
          doubleImage, describe, match,          sumColumns,     fitRows,       toParallax,     fromParallax,
          selectCells, median,   rateVisibility, weightedMedian, refine,        denoise,        compareBlocks,
          rateCells,   upsample};
}
