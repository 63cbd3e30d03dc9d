#include "cpu/repeats.h"

#include <vector>

namespace vkof::cpu {

namespace {

constexpr int kShortestPeriod = 4;
constexpr int kLongestPeriod = 12;
constexpr float kCostOfRepeat = 160;

// Tests the blocks of an image for one period, which need only be right to a pixel.
class PeriodTest {
 public:
  PeriodTest(const LevelPair& pair, float noise, Motion period)
      : grid({pair.first, {pair.first, 1}, pair.level, pair.kernels}, period),
        noise_(noise * noise),
        period_(period),
        blocks_(grid.columns.count()) {}

  // Calls `visit(x, y)` with the corner of each block of the row that repeats.
  template <typename Visit>
  void forRepeatsIn(int row, const Visit& visit) {
    grid.compareRow(row, blocks_.data());
    for (int column = 0; column < grid.columns.count(); ++column) {
      const Alignment& block = blocks_[column];
      const float texture = block.texture() - noise_;
      if (texture < noise_ + 0.5F || block.tt > 3 * (texture + noise_)) continue;
      if (block.tt - block.changeFrom(block.step()) > 0.2F * texture + 3 * noise_) continue;
      // An edge also matches itself, but at any distance.
      const int x = grid.columns.start(column);
      const int y = grid.rows.start(row);
      if (grid.compare(x, y, period_ * 0.5F).tt > 2 * (texture + block.tt)) visit(x, y);
    }
  }

  const BlockGrid grid;

 private:
  float noise_;
  Motion period_;
  std::vector<Alignment> blocks_;
};

// The period that most blocks in two rows have, or zero if under a fifth of them share one.
Motion commonestPeriod(const LevelPair& pair, float noise) {
  Motion commonest;
  float most = 0.2F;
  for (int y = 0; y <= kLongestPeriod; y += 2) {
    for (int x = y == 0 ? 0 : -kLongestPeriod; x <= kLongestPeriod; x += 2) {
      const Motion period{static_cast<float>(x), static_cast<float>(y)};
      if (period.length() < kShortestPeriod || period.length() > kLongestPeriod) continue;
      PeriodTest test(pair, noise, period);
      if (test.grid.count() == 0) continue;
      float share = 0;
      for (const int third : {1, 2}) {
        test.forRepeatsIn(test.grid.rows.count() * third / 3,
                          [&](int, int) { share += 0.5F / static_cast<float>(test.grid.columns.count()); });
      }
      if (share > most) commonest = period;
      most = std::max(most, share);
    }
  }
  return commonest;
}

}  // namespace

void doubtRepeats(const LevelPair& pair, float noise, const View<float>& costs, int cellLevel) {
  const Motion period = commonestPeriod(pair, noise);
  if (period.length() == 0) return;
  const auto cell = [&](int pixel) { return (pixel << pair.level) >> cellLevel; };
  const auto doubt = [&](int left, int top) {
    for (int y = cell(top - 1); y < std::min(cell(top + kBlock + 1), costs.height); ++y) {
      float* row = costs.row(y);
      for (int x = cell(left - 1); x < std::min(cell(left + kBlock + 1), costs.width); ++x)
        row[x] = std::max(row[x], kCostOfRepeat);
    }
  };
  for (const float sign : {1.0F, -1.0F}) {
    PeriodTest test(pair, noise, period * sign);
    for (int row = 0; row < test.grid.rows.count(); ++row) test.forRepeatsIn(row, doubt);
  }
}

}  // namespace vkof::cpu
