#pragma once

#include <algorithm>

#include "cpu/kernels.h"

namespace vkof::cpu {

// One level of the two frames, in the direction of the flow.
struct LevelPair {
  Image first;
  Target second;
  int level;
  const Kernels& kernels;
};

// Blocks side by side along one axis, over the pixels that a motion keeps inside the frame. The last block ends where
// they do, so it may overlap the one before.
class BlockAxis {
 public:
  BlockAxis(int size, float motion);

  [[nodiscard]] int count() const { return end_ - begin_ < kBlock ? 0 : divideUp(end_ - begin_, kBlock); }
  [[nodiscard]] int start(int block) const { return std::min(begin_ + block * kBlock, end_ - kBlock); }
  [[nodiscard]] int nearestTo(int pixel) const { return std::clamp((pixel - begin_) / kBlock, 0, count() - 1); }
  [[nodiscard]] bool holdsBlockAt(int pixel) const { return pixel >= begin_ && pixel + kBlock <= end_; }

 private:
  int begin_;
  int end_;
};

// The blocks of a level that can be compared under one motion, given in pixels of that level.
class BlockGrid {
 public:
  BlockGrid(const LevelPair& pair, Motion motion)
      : columns(pair.first.width, motion.x), rows(pair.first.height, motion.y), pair_(pair), motion_(motion) {}

  [[nodiscard]] int count() const { return columns.count() * rows.count(); }

  // The block with this corner, under any motion between zero and the grid's.
  [[nodiscard]] Alignment compare(int x, int y, Motion motion) const;
  void compareRow(int row, Alignment* out) const;

  const BlockAxis columns;
  const BlockAxis rows;

 private:
  const LevelPair pair_;
  const Motion motion_;
};

}  // namespace vkof::cpu
