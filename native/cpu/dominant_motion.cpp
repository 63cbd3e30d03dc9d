#include "cpu/dominant_motion.h"

#include <vector>

namespace vkof::cpu {

namespace {

struct Candidate {
  Motion motion;
  // Shares of the blocks: those that fit it, and those of them that would not fit just any motion.
  float explained = 0;
  float confirmed = 0;
};

// Some rows of blocks, spread over the frame.
void sampleBlocks(const BlockGrid& grid, std::vector<Alignment>& blocks) {
  const int rows = grid.count() == 0 ? 0 : std::min(grid.rows.count(), std::clamp(grid.rows.count() / 5, 4, 8));
  const size_t columns = grid.columns.count();
  blocks.resize(rows * columns);
  for (int row = 0; row < rows; ++row) {
    grid.compareRow(grid.rows.count() * (2 * row + 1) / (2 * rows), &blocks[row * columns]);
  }
}

// Gauss-Newton steps, in which a block counts for less the worse it fits. Leaves the last comparison in `blocks`.
Motion descend(Motion motion, const LevelPair& pair, float noise, std::vector<Alignment>& blocks) {
  constexpr int kMostSteps = 12;
  constexpr float kSettled = 0.01F;
  // In noise alone, a step gains more than this about once in ten thousand times.
  constexpr float kChanceGain = 0.4F;
  Motion last;
  float stride = 1;
  for (int step = 0; step < kMostSteps; ++step) {
    sampleBlocks(BlockGrid(pair, motion), blocks);
    Alignment sum;
    for (const Alignment& block : blocks) sum.add(block, 1 / (block.tt + noise + 0.1F * block.texture() + 0.01F));
    const Motion move = sum.step();
    if (step == 0 && sum.changeFrom(move) < kChanceGain) break;
    // The slopes of very fine texture are too low, so that steps overshoot.
    if (move.dot(last) < -0.5F * last.dot(last)) stride /= 2;
    last = move;
    motion = motion + move * stride;
    if (move.length() < kSettled || sum.changeFrom(move) < kChanceGain / 8) break;
  }
  return motion;
}

Candidate refineCandidate(Motion start, const LevelPair& pair, float noise) {
  std::vector<Alignment> blocks;
  const Motion motion = descend(start, pair, noise, blocks);
  if (blocks.empty()) return {};
  const BlockTest test(pair, noise, motion);
  Candidate candidate{motion};
  const float share = 1 / static_cast<float>(blocks.size());
  for (const Alignment& block : blocks) {
    if (test.differs(block)) continue;
    // Sharp edges that fall between pixels seem to drift a little even under the right motion.
    const bool confirms =
        (test.rulesOut(block, {1, 0}) || test.rulesOut(block, {0, 1})) && block.step().length() < 0.25F;
    if (confirms) candidate.confirmed += share;
    if (confirms || !test.drifts(block)) candidate.explained += share;
  }
  return candidate;
}

}  // namespace

// Rounding to whole gray levels is noise too. Interpolation errs by a share of a pixel, but not where nothing moves.
BlockTest::BlockTest(const LevelPair& pair, float noise, Motion motion)
    : noise_(std::max(noise, 1e-3F)),
      slack_(0.005F + 0.2F / static_cast<float>(pair.second.scale) * std::min(motion.length(), 0.5F)) {}

bool BlockTest::differs(const Alignment& block) const {
  constexpr float kMostNoise = 8;
  // Noise changes a block by about twice its texture, and smooth shapes that do not match by far more.
  constexpr float kMostChange = 8;
  // Interpolation blurs as well as shifts, so it leaves several times the change that the slack alone would.
  constexpr float kBlur = 30;
  const float ofNoise = std::min(kMostNoise * noise_, kMostChange * block.texture() + 0.1F);
  return block.tt > ofNoise + kBlur * slack_ * slack_ * block.texture();
}

bool BlockTest::drifts(const Alignment& block) const {
  constexpr float kChance = 0.8F;
  if (block.tt <= kChance * noise_) return false;
  const Motion step = block.step();
  const float gain = block.changeFrom(step);
  return gain > kChance * std::max(noise_, block.tt - gain) && step.length() > slack_;
}

bool BlockTest::rulesOut(const Alignment& block, Motion error) const {
  constexpr float kMargin = 3;
  // Slopes tell what happens up to about a pixel away.
  return block.changeFrom(error) > (kMargin * std::max(block.tt, noise_) + 0.1F) * std::max(error.dot(error), 1.0F);
}

std::optional<Motion> findDominantMotion(const std::vector<LevelPair>& levels, Motion typical, float noise) {
  constexpr float kNearlyAll = 0.85F;
  constexpr float kTie = 0.05F;
  const LevelPair& pair = levels.front();
  Motion small;
  // The frame's own edges can be too sharp to show the way from a few pixels off.
  if (pair.level == 0 && levels.size() > 1) {
    std::vector<Alignment> blocks;
    small = descend({}, levels[1], noise, blocks) * 2;
  }
  Candidate best = refineCandidate(small, pair, noise);
  // A motion that is a period longer may fit a few more blocks only because it falls on whole pixels.
  if (best.explained < 1 - kTie && (typical - best.motion).length() > 0.25F) {
    const Candidate other = refineCandidate(typical, pair, noise);
    if (other.explained > best.explained + kTie && other.confirmed > best.confirmed * 1.25F) best = other;
  }
  // Blank blocks fit any motion, so they count only where nearly nothing speaks against it.
  const bool dominates = best.explained >= kNearlyAll || best.confirmed >= 2 * (1 - best.explained);
  return dominates ? std::optional(best.motion) : std::nullopt;
}

}  // namespace vkof::cpu
