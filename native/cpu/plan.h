#pragma once

#include <vector>

#include "cpu/estimator.h"
#include "cpu/kernels.h"

namespace vkof::cpu {

struct Effort {
  int passes = 0;  // Of patch matching; at least two.
  int radius = 0;  // Of the full search.
  int warps = 0;
  int iterations = 0;  // For each warp.
  float smoothness = 0;
  int medianSpacing = 0;  // Of the weighted median between warps, if the stage is thorough.
};

// The work at one level of the pyramid. Level n has 1 / 2^n of the frame's width and height, rounded up.
struct Stage : Effort {
  int width = 0;
  int height = 0;
  Tuning tuning;
  // Whether it finds occlusions and the epipolar geometry, and filters the flow. That takes at least two warps.
  bool thorough = false;
};

struct Plan {
  int finest = 0;  // The last level that is solved: 0, 1 or 2.
  int output = 0;  // The level whose pixels are the cells of the result.
  std::vector<Stage> stages;

  [[nodiscard]] int top() const { return static_cast<int>(stages.size()) - 1; }
};

Plan makePlan(const Settings& settings);

}  // namespace vkof::cpu
