#pragma once

#include <cstdint>

#include "cpu/kernels.h"
#include "cpu/pixels.h"
#include "cpu/thread_pool.h"

namespace vkof::cpu {

// Gives each pixel p the frame's value at p + v, interpolated bilinearly. Beyond the frame its edge repeats, and an
// unknown vector counts as no motion. `cells` is a field at `grid`; `out` gets the frame's format without padding.
void warp(const FrameView& frame, const float* cells, int grid, uint8_t* out, const Kernels& kernels,
          ThreadPool& threads);

}  // namespace vkof::cpu
