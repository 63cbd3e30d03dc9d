#pragma once

#include <array>
#include <vector>

#include "score/frame_pair.h"

namespace vkof::score {

// How well a motion explains a pair of frames, which are cut into about 64 blocks.
struct Match {
  // Shares of the blocks that stay in the picture: those whose detail is found again where the motion leads, and those
  // with detail that is not. The rest are flat, or noise.
  float matched = 0;
  float unmatched = 0;
  // How far a block's mean is from that of the place where the motion leads, on average, in gray levels.
  float change = 0;
  // The mean and the standard deviation of each frame, in gray levels.
  std::array<float, 2> level{};
  std::array<float, 2> contrast{};
  size_t blocks = 0;
  // The blocks that have no detail, and in which nothing changes but noise.
  std::vector<Area> blank;
};

Match matchBlocks(const FramePair& pair, const Field& field);

}  // namespace vkof::score
