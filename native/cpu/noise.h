#pragma once

#include "cpu/block_grid.h"

namespace vkof::cpu {

// The standard deviation of the noise in a level, in gray levels. `cells` is the motion of its 2x2 cells.
float estimateNoise(const LevelPair& pair, const Field& cells);

}  // namespace vkof::cpu
