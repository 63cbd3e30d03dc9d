#include "cpu/estimator.h"

#include <algorithm>
#include <mutex>
#include <vector>

#include "cpu/background.h"
#include "cpu/bars.h"
#include "cpu/level_solver.h"
#include "cpu/repeats.h"

namespace vkof::cpu {

namespace {

// Gives each cell the mean of the four vectors around its centre. A cell is `factor` vectors a side.
void shrinkVectors(const float* pairs, const Stage& stage, int factor, Rows rows, float* out) {
  const size_t columns = divideUp(stage.width, factor);
  const auto middle = [&](int cell, int side, int size) -> size_t {
    return std::min(cell * factor + factor / 2 - side, size - 1);
  };
  for (int y = rows.begin; y < rows.end; ++y) {
    const float* upper = pairs + middle(y, 1, stage.height) * stage.width * 2;
    const float* lower = pairs + middle(y, 0, stage.height) * stage.width * 2;
    float* cell = out + y * columns * 2;
    for (size_t x = 0; x < columns; ++x, cell += 2) {
      const size_t left = 2 * middle(static_cast<int>(x), 1, stage.width);
      const size_t right = 2 * middle(static_cast<int>(x), 0, stage.width);
      const auto mean = [&](size_t axis) {
        return ((upper[left + axis] + lower[left + axis]) + (upper[right + axis] + lower[right + axis])) / 4;
      };
      cell[0] = mean(0);
      cell[1] = mean(1);
    }
  }
}

}  // namespace

struct Estimator::State {
  explicit State(const Settings& given)
      : settings(given),
        columns(divideUp(given.width, given.grid)),
        rows(divideUp(given.height, given.grid)),
        plan(makePlan(given)),
        kernels(bestKernels()),
        rowThreads(given.threads, kPollBetweenSteps),
        seeds(given),
        arena(given.width, given.height) {}

  // Left to the first pair, so that it happens on the thread that estimates.
  void allocate() {
    rowThreads.reserveScratch(scratchBytes(settings.width, 0));
    solvers.reserve(plan.stages.size());
    for (int level = plan.top() - static_cast<int>(solvers.size()); level >= plan.finest; --level) {
      solvers.emplace_back(plan, level, kernels, rowThreads, arena);
    }
  }

  // Where the finest level writes: the result itself, if it has the right size.
  float* finestPairs(int direction, float* result) {
    if (plan.finest == plan.output) return result;
    const Stage& stage = plan.stages[plan.finest];
    solved[direction].resize(static_cast<size_t>(stage.width) * stage.height * 2);
    return solved[direction].data();
  }

  void writeVectors(const float* pairs, float* out) {
    if (pairs == out) return;
    rowThreads.share(1, rows, kFewestRows, [&](int, Rows band, void* scratch) {
      if (plan.finest > plan.output) {
        kernels.upsample({pairs, 1 << (plan.finest - plan.output), out, columns, rows}, band, scratch);
      } else {
        shrinkVectors(pairs, plan.stages[plan.finest], 1 << (plan.output - plan.finest), band, out);
      }
    });
  }

  void writeCost(const View<float>& costs, uint8_t* out) {
    const auto nearest = [&](int cell) { return (cell * settings.grid + settings.grid / 2) >> (plan.finest + 1); };
    rowThreads.share(1, rows, kFewestRows, [&](int, Rows band, void*) {
      for (int y = band.begin; y < band.end; ++y) {
        const float* from = costs.nearestRow(nearest(y));
        uint8_t* to = out + static_cast<size_t>(y) * columns;
        for (int x = 0; x < columns; ++x) to[x] = static_cast<uint8_t>(from[std::min(nearest(x), costs.width - 1)]);
      }
    });
  }

  // Settles what the frames leave open in the finest level's flow, and rates it if there is a `cost` to fill.
  void finish(const Pyramid& from, const Pyramid& to, int direction, float* pairs, uint8_t* cost) {
    std::vector<LevelPair> levels;
    for (int level = plan.finest; level <= plan.top(); ++level) levels.push_back(from.towards(to, level));
    const Image& image = levels.front().first;
    const FinestFlow flow{pairs, image.width, image.height};
    const float noise = solvers.back().noise(direction);
    if (!seeds.hasHint()) {
      settleBackground(levels, noise, flow, rowThreads);
      stillBars(image, to.image(plan.finest), noise, flow);
    }
    if (cost == nullptr) return;
    const View<float> costs = solvers.back().rate(direction, pairs);
    for (const LevelPair& pair : levels) {
      doubtRepeats(pair, noise / static_cast<float>(1 << (pair.level - plan.finest)), costs, plan.finest + 1);
    }
    writeCost(costs, cost);
  }

  static constexpr int kFewestRows = 16;
  const Settings settings;
  const int columns;
  const int rows;
  const Plan plan;
  const Kernels& kernels;
  RowThreads rowThreads;
  std::mutex threadsInUse;
  RowThreads loader{1};  // Loads frames while the other threads are busy.
  Seeds seeds;
  Arena arena;
  std::vector<LevelSolver> solvers;  // The top level first.
  BothWays<std::vector<float>> solved;
};

Estimator::Estimator(const Settings& settings) : state_(std::make_unique<State>(settings)) {}
Estimator::~Estimator() = default;

std::shared_ptr<Pyramid> Estimator::makePyramid() const {
  return std::make_shared<Pyramid>(state_->plan, state_->kernels);
}

void Estimator::load(const FrameView& frame, Pyramid& pyramid) const {
  const std::unique_lock threadsAreFree(state_->threadsInUse, std::try_to_lock);
  pyramid.load(frame, threadsAreFree ? state_->rowThreads : state_->loader);
}

void Estimator::estimate(Pyramid& first, Pyramid& second, const Request& request) {
  State& state = *state_;
  const std::lock_guard lock(state.threadsInUse);
  const BothWays<Pyramid*> frames{&first, &second};
  const BothWays<float*> results{request.forward, request.backward};
  const BothWays<uint8_t*> costs{request.forwardCost, request.backwardCost};
  const int directions = request.backward != nullptr ? 2 : 1;
  BothWays<float*> pairs{};
  for (int direction = 0; direction < directions; ++direction) {
    pairs[direction] = state.finestPairs(direction, results[direction]);
  }
  state.allocate();
  state.rowThreads.obey(request.cancelled);
  state.seeds.begin(request);
  Pyramid::complete(first, second, directions == 2 || state.plan.stages[state.plan.finest].thorough, state.rowThreads);

  const LevelSolver* above = nullptr;
  for (LevelSolver& solver : state.solvers) {
    solver.solve(frames, above, state.seeds, directions, pairs);
    if (state.rowThreads.cancelled()) return;
    above = &solver;
  }
  for (int direction = 0; direction < directions; ++direction) {
    state.finish(*frames[direction], *frames[1 - direction], direction, pairs[direction], costs[direction]);
    state.writeVectors(pairs[direction], results[direction]);
  }
  if (!state.rowThreads.cancelled()) state.seeds.remember(request.forward);
}

}  // namespace vkof::cpu
