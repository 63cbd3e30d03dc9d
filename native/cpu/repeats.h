#pragma once

#include "cpu/block_grid.h"

namespace vkof::cpu {

// Raises the cost of cells where the image repeats itself, since a motion that is a period longer matches as well.
// Each level finds periods of 4 to 12 of its pixels. A cell is `1 << (cellLevel - level)` of them a side.
void doubtRepeats(const LevelPair& pair, float noise, const View<float>& costs, int cellLevel);

}  // namespace vkof::cpu
