#pragma once

#include <array>

#include "cpu/arena.h"
#include "cpu/plan.h"
#include "cpu/pyramid.h"
#include "cpu/row_threads.h"
#include "cpu/seeds.h"

namespace vkof::cpu {

// Direction 0 leads from the first frame to the second, and direction 1 back.
template <typename T>
using BothWays = std::array<T, 2>;

// Finds the flow at one level of the pyramid from that of the level above.
class LevelSolver {
 public:
  // The finest level writes its flow to the caller's arrays, and keeps none for a level below.
  LevelSolver(const Plan& plan, int level, const Kernels& kernels, RowThreads& rowThreads, Arena& arena);

  // `above` is null at the top. `directions` counts those that the result is to have.
  // `pairs` is where the finest level puts the flow, as x, y pairs in frame pixels.
  void solve(const BothWays<Pyramid*>& frames, const LevelSolver* above, const Seeds& seeds, int directions,
             const BothWays<float*>& pairs);

  // The noise that `solve` has just found in the finest level, in gray levels.
  [[nodiscard]] float noise(int direction) const { return ways_[direction].noise; }

  // The cost of each 2x2 cell of the flow that `solve` has just put in `pairs`.
  View<float> rate(int direction, const float* pairs);

 private:
  struct Direction {
    float noise = 0;
    EpipolarGeometry epipolar;
    // One item a patch.
    Field seeds, matches, spareMatches;
    View<float> trust, downDecay;
    std::array<View<float>, kColumnTerms> columnTerms;
    Field parallax;
    View<float> parallaxTrust, parallaxWeight;
    // One item a cell.
    Field firstGuess, selected, cells;
    View<float> support;
    // One item a pixel.
    Field flow, smoothed;
    View<float> visibility;
  };

  // The planes that these numbers of directions need beyond those for matching.
  void allocate(int selecting, int refining);
  void match(const Seeds& seeds);
  void fit(int directions);
  void fitParallax(int direction, FitJob job);
  void runFits(const FitJob* jobs, int count);
  void select(int directions);
  void filter(int refined, int wanted);
  // Only the first `wanted` directions get the finest level's last warp.
  void refine(int directions, int wanted, const BothWays<float*>& pairs);
  void denoise(int directions, const BothWays<float*>& pairs);

  [[nodiscard]] Field prior(int direction) const;
  [[nodiscard]] const Features& features(int frame) const { return frames_[frame]->features(level_); }

  const Stage stage_;
  const int level_;
  const int levelsBelow_;
  const Kernels& kernels_;
  RowThreads& rowThreads_;
  Arena& arena_;
  BothWays<Direction> ways_;
  int canSelect_ = 0;
  int canRefine_ = 0;
  BothWays<Pyramid*> frames_{};
  const LevelSolver* above_ = nullptr;
};

}  // namespace vkof::cpu
