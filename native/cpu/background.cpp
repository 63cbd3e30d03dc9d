#include "cpu/background.h"

#include <vector>

#include "cpu/dominant_motion.h"
#include "cpu/quantile.h"

namespace vkof::cpu {

namespace {

constexpr int kFewestBlockRows = 8;

// The median of a sample of the flow, in frame pixels.
Motion typicalMotion(const FinestFlow& flow) {
  constexpr int kSide = 7;
  std::vector<float> xs;
  std::vector<float> ys;
  for (int row = 1; row < 2 * kSide; row += 2) {
    for (int column = 1; column < 2 * kSide; column += 2) {
      const Motion motion = flow.at(flow.width * column / (2 * kSide), flow.height * row / (2 * kSide));
      xs.push_back(motion.x);
      ys.push_back(motion.y);
    }
  }
  return {quantile(xs, 0.5F), quantile(ys, 0.5F)};
}

// Which blocks of one level move with the background.
class Layer {
 public:
  // `motion` is the background's, in frame pixels, and `mostNoise` bounds the variance that noise gives the change.
  Layer(const LevelPair& pair, Motion motion, float mostNoise, RowThreads& rowThreads)
      : pair_(pair), motion_(motion), grid_(pair, inLevel(motion)), blocks_(grid_.count()), states_(blocks_.size()) {
    if (empty()) return;
    rowThreads.share(1, grid_.rows.count(), kFewestBlockRows, [&](int, Rows rows, void*) {
      for (int row = rows.begin; row < rows.end; ++row) grid_.compareRow(row, &blocks_[index(0, row)]);
    });
    std::vector<float> changes;
    for (size_t block = 0; block < blocks_.size(); block += blocks_.size() / 64 + 1) {
      if (blocks_[block].tt > 0) changes.push_back(blocks_[block].tt);
    }
    noise_ = std::min(quantile(changes, 0.5F), mostNoise);
  }

  [[nodiscard]] bool empty() const { return blocks_.empty(); }
  [[nodiscard]] float noise() const { return noise_; }

  // A block that cannot tell does as the level above, which sees further and has less noise.
  void classify(const Layer* above, const FinestFlow& flow, int finest) {
    const BlockTest test(pair_, noise_, inLevel(motion_));
    forEachBlock([&](int column, int row) {
      const Alignment& block = blocks_[index(column, row)];
      if (test.differs(block)) return State::moves;
      if (test.rulesOut(block, longestDeparture(column, row, flow, pair_.level - finest))) return State::background;
      return test.drifts(block) ? State::moves : State::unsure;
    });
    forEachBlock([&](int column, int row) {
      const State own = states_[index(column, row)];
      if (own != State::unsure) return own;
      const bool follows = bordersMotion(column, row) ||
                           (above != nullptr && above->mayMoveAt((grid_.columns.start(column) + kBlock / 2) / 2,
                                                                 (grid_.rows.start(row) + kBlock / 2) / 2,
                                                                 blocks_[index(column, row)].texture() - 2 * noise_));
      return follows ? State::mayMove : State::background;
    });
  }

  void fillBackground(const FinestFlow& flow, RowThreads& rowThreads) const {
    rowThreads.share(1, grid_.rows.count(), kFewestBlockRows, [&](int, Rows rows, void*) {
      for (int row = rows.begin; row < rows.end; ++row) {
        for (int column = 0; column < grid_.columns.count(); ++column) {
          const int first = column;
          while (column < grid_.columns.count() && states_[index(column, row)] == State::background) ++column;
          if (column == first) continue;
          for (int y = edge(grid_.rows, row, flow.height); y < edge(grid_.rows, row + 1, flow.height); ++y) {
            flow.fill(edge(grid_.columns, first, flow.width), edge(grid_.columns, column, flow.width), y, motion_);
          }
        }
      }
    });
    fillLeaving(flow);
  }

 private:
  enum class State : uint8_t { unsure, background, moves, mayMove };

  [[nodiscard]] Motion inLevel(Motion motion) const { return motion * (1.0F / static_cast<float>(1 << pair_.level)); }
  [[nodiscard]] size_t index(int column, int row) const {
    return static_cast<size_t>(row) * grid_.columns.count() + column;
  }

  // Where a block's pixels begin. The outer blocks also stand for a strip beyond them.
  static int edge(const BlockAxis& axis, int block, int size) {
    if (block == 0) return std::max(axis.start(0) - kBlock, 0);
    return block < axis.count() ? axis.start(block) : std::min(axis.start(block - 1) + 2 * kBlock, size);
  }

  // Further out, the background leaves the frame, and its flow was a guess. A flow unlike it belongs to something else.
  void fillLeaving(const FinestFlow& flow) const {
    const auto fill = [&](int left, int right, int y) {
      for (int x = left; x < right; ++x) {
        const Motion departure = flow.at(x, y) - motion_;
        const State nearest = states_[index(grid_.columns.nearestTo(x), grid_.rows.nearestTo(y))];
        if (nearest == State::background && 4 * departure.dot(departure) < motion_.dot(motion_))
          flow.fill(x, x + 1, y, motion_);
      }
    };
    const int left = edge(grid_.columns, 0, flow.width);
    const int right = edge(grid_.columns, grid_.columns.count(), flow.width);
    for (int y = 0; y < flow.height; ++y) {
      const bool covered =
          y >= edge(grid_.rows, 0, flow.height) && y < edge(grid_.rows, grid_.rows.count(), flow.height);
      fill(0, covered ? left : right, y);
      fill(right, flow.width, y);
    }
  }

  template <typename Decide>
  void forEachBlock(const Decide& decide) {
    for (int row = 0; row < grid_.rows.count(); ++row) {
      for (int column = 0; column < grid_.columns.count(); ++column) states_[index(column, row)] = decide(column, row);
    }
  }

  // Where nearly all of the texture below is too fine for this level, what is left is an alias with a motion of its
  // own.
  [[nodiscard]] bool mayMoveAt(int x, int y, float textureBelow) const {
    constexpr float kLeastTextureKept = 0.25F;
    const size_t block = index(grid_.columns.nearestTo(x), grid_.rows.nearestTo(y));
    return states_[block] != State::background && blocks_[block].texture() >= kLeastTextureKept * textureBelow;
  }

  [[nodiscard]] bool bordersMotion(int column, int row) const {
    for (int y = std::max(row - 1, 0); y < std::min(row + 2, grid_.rows.count()); ++y) {
      for (int x = std::max(column - 1, 0); x < std::min(column + 2, grid_.columns.count()); ++x) {
        if (states_[index(x, y)] == State::moves) return true;
      }
    }
    return false;
  }

  // The most that the flow at a block's corners differs from the background's, in pixels of the level.
  [[nodiscard]] Motion longestDeparture(int column, int row, const FinestFlow& flow, int levelsBelow) const {
    Motion longest;
    for (const int y : {0, kBlock - 1}) {
      for (const int x : {0, kBlock - 1}) {
        const Motion departure =
            flow.at((grid_.columns.start(column) + x) << levelsBelow, (grid_.rows.start(row) + y) << levelsBelow) -
            motion_;
        if (departure.dot(departure) > longest.dot(longest)) longest = departure;
      }
    }
    return inLevel(longest);
  }

  LevelPair pair_;
  Motion motion_;
  BlockGrid grid_;
  std::vector<Alignment> blocks_;
  std::vector<State> states_;
  float noise_ = 0;
};

}  // namespace

void settleBackground(const std::vector<LevelPair>& levels, float noise, const FinestFlow& flow,
                      RowThreads& rowThreads) {
  // Both frames have noise, and its estimate may be low. No level has more of it than the one below.
  float mostNoise = 3 * noise * noise;
  const LevelPair& finest = levels.front();
  const auto scale = static_cast<float>(1 << finest.level);
  const std::optional<Motion> motion = findDominantMotion(levels, typicalMotion(flow) * (1 / scale), mostNoise);
  if (!motion) return;
  std::vector<Layer> layers;
  for (const LevelPair& pair : levels) {
    Layer layer(pair, *motion * scale, mostNoise, rowThreads);
    if (layer.empty()) break;
    mostNoise = layer.noise();
    layers.push_back(std::move(layer));
  }
  const Layer* above = nullptr;
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    layer->classify(above, flow, finest.level);
    above = &*layer;
  }
  if (above != nullptr) above->fillBackground(flow, rowThreads);
}

}  // namespace vkof::cpu
