#include "cpu/level_solver.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "cpu/epipolar.h"
#include "cpu/noise.h"

namespace vkof::cpu {

namespace {

// What a seed may cost more than a rival and still win. A hint outweighs the price of leaving the prior.
constexpr float kHintBonus = 800;
constexpr float kTemporalBonus = 100;

// Bands overlap in `refine`, so thin ones would mostly repeat each other's work.
constexpr int kFewestRefineRows = 32;
constexpr int kFewestCellRows = 16;

// Clean pictures seem to have some noise too, from aliasing and interpolation. The refinement already allows for that.
// After two halvings little else is left.
float excessNoise(float noise, int level) {
  if (level > 1) return 0;
  const float kUsualVariance = 3;
  return noise * noise / std::sqrt(noise * noise + kUsualVariance);
}

}  // namespace

LevelSolver::LevelSolver(const Plan& plan, int level, const Kernels& kernels, RowThreads& rowThreads, Arena& arena)
    : stage_(plan.stages[level]),
      level_(level),
      levelsBelow_(level - plan.finest),
      kernels_(kernels),
      rowThreads_(rowThreads),
      arena_(arena) {
  const int columns = divideUp(stage_.width, 4);
  const int rows = divideUp(stage_.height, 4);
  for (Direction& way : ways_) {
    for (Field* field : {&way.seeds, &way.matches, &way.spareMatches}) *field = arena_.field(columns, rows);
    way.trust = arena_.plane<float>(columns, rows);
    if (level == plan.top()) way.firstGuess = arena_.field(divideUp(stage_.width, 2), divideUp(stage_.height, 2));
  }
  rowThreads.reserveScratch(scratchBytes(stage_.width, stage_.iterations));
}

// The counts go up last, so that a call that runs out of memory can be made again.
void LevelSolver::allocate(int selecting, int refining) {
  for (; canSelect_ < selecting; ++canSelect_) {
    Direction& way = ways_[canSelect_];
    way.downDecay = arena_.plane<float>(way.trust.width, way.trust.height);
    for (View<float>& term : way.columnTerms) term = arena_.plane<float>(way.trust.width, way.trust.height);
    way.support = arena_.plane<float>(divideUp(stage_.width, 2), divideUp(stage_.height, 2));
    for (Field* field : {&way.selected, &way.cells}) *field = arena_.field(way.support.width, way.support.height);
    if (!stage_.thorough) continue;
    way.parallax = arena_.field(way.trust.width, way.trust.height);
    for (View<float>* plane : {&way.parallaxTrust, &way.parallaxWeight})
      *plane = arena_.plane<float>(way.trust.width, way.trust.height);
  }
  for (; canRefine_ < refining; ++canRefine_) {
    Direction& way = ways_[canRefine_];
    if (stage_.warps > 1 || levelsBelow_ > 0) way.flow = arena_.field(stage_.width, stage_.height);
    if (stage_.warps > 1) way.smoothed = arena_.field(stage_.width, stage_.height);
    if (stage_.thorough) way.visibility = arena_.plane<float>(stage_.width, stage_.height);
  }
}

Field LevelSolver::prior(int direction) const {
  return above_ != nullptr ? above_->ways_[direction].flow : ways_[direction].firstGuess;
}

void LevelSolver::solve(const BothWays<Pyramid*>& frames, const LevelSolver* above, const Seeds& seeds, int directions,
                        const BothWays<float*>& pairs) {
  // Unless it finds occlusions, the finest level only matches in a direction that is not wanted, and for that the cells
  // above it are enough.
  const int selecting = levelsBelow_ > 0 || stage_.thorough ? 2 : directions;
  const int refining = levelsBelow_ > 1 || stage_.thorough ? 2 : directions;
  allocate(selecting, refining);
  frames_ = frames;
  above_ = above;
  if (above == nullptr) seeds.sow(ways_[0].firstGuess, ways_[1].firstGuess, 2 << level_, 2 << level_, 0);
  if (seeds.hasAny()) {
    seeds.sow(ways_[0].seeds, ways_[1].seeds, 4 << level_, 1 << level_, std::numeric_limits<float>::quiet_NaN());
  }
  for (int direction = 0; stage_.thorough && above != nullptr && direction < 2; ++direction) {
    ways_[direction].epipolar = fitEpipolarGeometry(above->ways_[direction].flow, above->ways_[direction].trust);
  }
  match(seeds);
  fit(selecting);
  select(selecting);
  // Halving takes most of the noise away, so only the finest level has to allow for it.
  for (int direction = 0; levelsBelow_ == 0 && direction < refining && !rowThreads_.cancelled(); ++direction) {
    ways_[direction].noise =
        estimateNoise(frames[direction]->towards(*frames[1 - direction], level_), ways_[direction].cells);
  }
  refine(refining, directions, pairs);
  if (stage_.thorough && levelsBelow_ == 0) denoise(directions, pairs);
}

void LevelSolver::match(const Seeds& seeds) {
  for (int pass = 0; pass < stage_.passes; ++pass) {
    rowThreads_.share(2, ways_[0].trust.height, kScanRows, [&](int direction, Rows rows, void*) {
      const Direction& way = ways_[direction];
      MatchJob job{features(direction), features(1 - direction)};
      job.priorIsPatches = levelsBelow_ == 0 && above_ != nullptr;
      job.prior = job.priorIsPatches ? above_->ways_[direction].cells : prior(direction);
      if (pass == 0) {
        if (above_ != nullptr) job.parents = above_->ways_[direction].matches;
        if (seeds.hasAny()) job.seeds = way.seeds;
        job.seedBonus = seeds.hasHint() ? kHintBonus : kTemporalBonus;
        job.radius = stage_.radius;
      } else {
        job.previous = way.matches;
        job.upwards = pass % 2 == 1;
        job.reach = pass % 2 == 1 ? 2 : kFieldMargin;
      }
      job.result = way.spareMatches;
      job.epipolar = way.epipolar;
      job.tuning = stage_.tuning;
      if (pass == stage_.passes - 1) job.confidence = way.trust;
      kernels_.match(job, rows);
    });
    for (Direction& way : ways_) std::swap(way.matches, way.spareMatches);
  }
}

// The fit takes the place of the spare matches.
void LevelSolver::fit(int directions) {
  BothWays<FitJob> jobs;
  for (int direction = 0; direction < directions; ++direction) {
    const Direction& way = ways_[direction];
    jobs[direction] = {frames_[direction]->image(level_), prior(direction), way.matches,
                       ways_[1 - direction].matches,      way.trust,        way.downDecay};
    std::copy(way.columnTerms.begin(), way.columnTerms.end(), jobs[direction].columnTerms);
    jobs[direction].result = way.spareMatches;
    jobs[direction].epipolar = way.epipolar;
    jobs[direction].tuning = stage_.tuning;
  }
  runFits(jobs.data(), directions);
  for (int direction = 0; direction < directions; ++direction) {
    if (ways_[direction].epipolar.strength > 0) fitParallax(direction, jobs[direction]);
  }
}

// `job` has just made the fit to the matches themselves.
void LevelSolver::fitParallax(int direction, FitJob job) {
  const Direction& way = ways_[direction];
  const ParallaxJob parallax{way.epipolar,      way.matches,        way.trust,          way.parallax,
                             way.parallaxTrust, way.parallaxWeight, job.columnTerms[0], job.result};
  job.ofParallax = true;
  job.matches = job.result = way.parallax;
  job.trust = way.parallaxTrust;
  job.columnTerms[0] = way.parallaxWeight;
  rowThreads_.share(1, way.trust.height, kFewestCellRows,
                    [&](int, Rows rows, void*) { kernels_.toParallax(parallax, rows); });
  runFits(&job, 1);
  rowThreads_.share(1, way.trust.height, kFewestCellRows,
                    [&](int, Rows rows, void*) { kernels_.fromParallax(parallax, rows); });
}

void LevelSolver::runFits(const FitJob* jobs, int count) {
  rowThreads_.share(count, ways_[0].trust.width, 2 * kMostLanes, [&](int index, Rows columns, void* scratch) {
    kernels_.sumColumns(jobs[index], columns, scratch);
  });
  rowThreads_.share(count, ways_[0].trust.height, kMostLanes,
                    [&](int index, Rows rows, void* scratch) { kernels_.fitRows(jobs[index], rows, scratch); });
}

void LevelSolver::select(int directions) {
  const int height = ways_[0].support.height;
  rowThreads_.share(directions, height, kFewestCellRows, [&](int direction, Rows rows, void*) {
    const Direction& way = ways_[direction];
    const View<float> visibility = above_ != nullptr ? above_->ways_[direction].visibility : View<float>{};
    kernels_.select({features(direction), features(1 - direction), prior(direction), visibility, way.matches,
                     way.spareMatches, way.trust, way.selected, way.support, way.epipolar, stage_.tuning},
                    rows);
  });
  rowThreads_.share(directions, height, kFewestCellRows, [&](int direction, Rows rows, void*) {
    kernels_.median({ways_[direction].selected, ways_[direction].cells}, rows);
  });
}

// From `flow` to `smoothed`. Of the directions that have been refined, the first `wanted` are to go on.
void LevelSolver::filter(int refined, int wanted) {
  const auto median = [&](int direction, Rows rows, void*) {
    kernels_.median({ways_[direction].flow, ways_[direction].smoothed}, rows);
  };
  rowThreads_.share(refined, stage_.height, kFewestCellRows, median);
  if (!stage_.thorough) return;
  rowThreads_.share(wanted, stage_.height, kFewestCellRows, [&](int direction, Rows rows, void*) {
    kernels_.visibility({ways_[direction].smoothed, ways_[1 - direction].smoothed, ways_[direction].visibility}, rows);
  });
  rowThreads_.share(wanted, stage_.height, kFewestCellRows, [&](int direction, Rows rows, void*) {
    const Direction& way = ways_[direction];
    kernels_.weightedMedian(
        {frames_[direction]->imageToRefine(level_), way.smoothed, way.visibility, stage_.medianSpacing, way.flow},
        rows);
  });
  // Its sparse samples leave specks.
  rowThreads_.share(wanted, stage_.height, kFewestCellRows, median);
}

void LevelSolver::refine(int directions, int wanted, const BothWays<float*>& pairs) {
  for (int warp = 0; warp < stage_.warps; ++warp) {
    const bool isLast = levelsBelow_ == 0 && warp == stage_.warps - 1;
    const int refining = isLast ? wanted : directions;
    if (warp > 0) filter(directions, refining);
    rowThreads_.share(refining, stage_.height, kFewestRefineRows, [&](int direction, Rows rows, void* scratch) {
      const Direction& way = ways_[direction];
      RefineJob job;
      job.first = frames_[direction]->imageToRefine(level_);
      job.second = frames_[1 - direction]->targetToRefine(level_);
      job.start = warp == 0 ? way.cells : way.smoothed;
      job.startIsCells = warp == 0;
      job.support = way.support;
      if (warp > 0) job.visibility = way.visibility;
      job.epipolar = way.epipolar;
      job.tuning = stage_.tuning;
      job.iterations = stage_.iterations;
      job.smoothness = stage_.smoothness;
      job.noise = excessNoise(way.noise * frames_[direction]->noiseLeftToRefine(level_), level_);
      if (isLast && !stage_.thorough) {
        job.pairs = pairs[direction];
        job.pairScale = static_cast<float>(1 << level_);
      } else {
        job.result = way.flow;
      }
      kernels_.refine(job, rows, scratch);
    });
  }
}

// From `flow` to `pairs`, in three passes whose reaches add up to a smooth kernel.
void LevelSolver::denoise(int directions, const BothWays<float*>& pairs) {
  for (const int spacing : {8, 4, 2}) {
    rowThreads_.share(directions, stage_.height, kFewestCellRows, [&](int direction, Rows rows, void*) {
      const Direction& way = ways_[direction];
      kernels_.denoise(
          {way.flow, spacing, way.smoothed, spacing == 2 ? pairs[direction] : nullptr, static_cast<float>(1 << level_)},
          rows);
    });
    for (Direction& way : ways_) std::swap(way.flow, way.smoothed);
  }
}

View<float> LevelSolver::rate(int direction, const float* pairs) {
  const Direction& way = ways_[direction];
  const CostJob job{features(direction), features(1 - direction), pairs, static_cast<float>(1 << level_),
                    way.support,         way.selected.x};
  rowThreads_.share(1, job.result.height, kFewestCellRows, [&](int, Rows rows, void*) { kernels_.cost(job, rows); });
  return job.result;
}

}  // namespace vkof::cpu
