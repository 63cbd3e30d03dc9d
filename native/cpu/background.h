#pragma once

#include <vector>

#include "cpu/block_grid.h"
#include "cpu/finest_flow.h"
#include "cpu/row_threads.h"

namespace vkof::cpu {

// If one shift explains most of the frame, gives it to every part that shows no motion of its own. Matching alone
// follows noise in blank areas, and the wrong period in regular patterns. `levels` start with the finest, whose noise
// is `noise`.
void settleBackground(const std::vector<LevelPair>& levels, float noise, const FinestFlow& flow,
                      RowThreads& rowThreads);

}  // namespace vkof::cpu
