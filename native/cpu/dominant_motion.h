#pragma once

#include <optional>
#include <vector>

#include "cpu/block_grid.h"

namespace vkof::cpu {

// Tells what a motion leaves unexplained in a block from what noise and interpolation do.
class BlockTest {
 public:
  // `noise` is the variance that noise gives the change between the frames. `motion` is in pixels of the level.
  BlockTest(const LevelPair& pair, float noise, Motion motion);

  // The block does not look like its place in the other frame.
  [[nodiscard]] bool differs(const Alignment& block) const;
  // A slightly different motion suits it better than chance allows.
  [[nodiscard]] bool drifts(const Alignment& block) const;
  // It would have failed clearly if its true motion were off by `error`.
  [[nodiscard]] bool rulesOut(const Alignment& block, Motion error) const;

 private:
  float noise_;
  float slack_;
};

// The shift, in pixels of the first level, that explains most of the frame, if there is one. It is sought near zero and
// near `typical`, and the former wins a tie. `noise` is as for BlockTest.
std::optional<Motion> findDominantMotion(const std::vector<LevelPair>& levels, Motion typical, float noise);

}  // namespace vkof::cpu
