#include "cpu/block_grid.h"

#include <cmath>

namespace vkof::cpu {

// The outermost pixels are left out, as their slopes and their blur are made from repeated ones.
BlockAxis::BlockAxis(int size, float motion) {
  const float limit = static_cast<float>(size);
  const float reach = std::abs(motion) < limit ? motion : limit;
  begin_ = 1 + std::max(static_cast<int>(std::ceil(-reach)), 0);
  end_ = size - 1 - std::max(static_cast<int>(std::ceil(reach)), 0);
}

Alignment BlockGrid::compare(int x, int y, Motion motion) const {
  Alignment block;
  pair_.kernels.compareBlocks({pair_.first, pair_.second, motion, x, y, 1, &block});
  return block;
}

void BlockGrid::compareRow(int row, Alignment* out) const {
  const int last = columns.count() - 1;
  pair_.kernels.compareBlocks({pair_.first, pair_.second, motion_, columns.start(0), rows.start(row), last, out});
  out[last] = compare(columns.start(last), rows.start(row), motion_);
}

}  // namespace vkof::cpu
