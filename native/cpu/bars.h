#pragma once

#include "cpu/finest_flow.h"
#include "cpu/kernels.h"

namespace vkof::cpu {

// Gives no motion to black bars that both images have along the same sides. They would take the picture's otherwise.
// `noise` is in gray levels.
void stillBars(const Image& first, const Image& second, float noise, const FinestFlow& flow);

}  // namespace vkof::cpu
