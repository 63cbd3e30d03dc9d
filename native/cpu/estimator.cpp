#include "cpu/estimator.h"

#include <array>
#include <cmath>
#include <cstring>

#include "cpu/pyramid.h"

namespace vkof::cpu {

namespace {

struct FieldPlanes {
  Plane<float> x;
  Plane<float> y;

  FieldPlanes() = default;
  FieldPlanes(int width, int height) : x(width, height), y(width, height) {}
  operator Field() const { return {x, y}; }
};

// One direction's working memory at one level.
struct Layer {
  FieldPlanes matches, spareMatches, seeds;
  Plane<float> trust;
  FieldPlanes cells, spareCells, still;
  Plane<float> cellTrust;
  FieldPlanes flow, spareFlow;
};

constexpr float kLongestMotion = 32768;

}  // namespace

struct Estimator::State {
  explicit State(const Settings& given)
      : settings(given), plan(makePlan(given)), kernels(bestKernels()), crew(given.threads) {}

  void allocate() {
    if (!layers[1].empty()) return;
    for (auto& direction : layers) {
      std::vector<Layer> made(plan.stages.size());
      for (int level = plan.finest; level <= plan.top(); ++level) {
        const Stage& s = plan.stages[level];
        crew.reserveScratch(scratchBytes(std::max(s.width, settings.width / 2), s.iterations));
        Layer& l = made[level];
        const int cw = divideUp(s.width, 2), ch = divideUp(s.height, 2), pw = divideUp(cw, 2), ph = divideUp(ch, 2);
        l.matches = {pw, ph}, l.spareMatches = {pw, ph}, l.seeds = {pw, ph}, l.trust = {pw, ph};
        l.cells = {cw, ch}, l.spareCells = {cw, ch}, l.still = {cw, ch}, l.cellTrust = {cw, ch};
        l.flow = {s.width, s.height}, l.spareFlow = {s.width, s.height};
      }
      direction = std::move(made);
    }
  }

  Field prior(int d, int level) { return level == plan.top() ? layers[d][level].still : layers[d][level + 1].flow; }

  // Fills both directions' seeds from a forward field.
  void sow(int level, const float* pairs, int grid) {
    const int columns = divideUp(settings.width, grid), rows = divideUp(settings.height, grid);
    const Field f = layers[0][level].seeds, b = layers[1][level].seeds;
    const float scale = 1.0F / static_cast<float>(1 << level);
    for (int pass = 0; pass < 2; ++pass) {
      for (int y = 0; y < f.x.height; ++y) {
        for (int x = 0; x < f.x.width; ++x) {
          const float* at = pairs + 2 * (static_cast<size_t>(std::min(((4 * y + 2) << level) / grid, rows - 1)) * columns +
                                         std::min(((4 * x + 2) << level) / grid, columns - 1));
          const bool known = std::abs(at[0]) < kLongestMotion && std::abs(at[1]) < kLongestMotion;
          const float u = known ? at[0] * scale : NAN, v = known ? at[1] * scale : NAN;
          f.x.row(y)[x] = u, f.y.row(y)[x] = v;
          int tx = x, ty = y;
          if (pass == 1 && known) tx += static_cast<int>(std::lround(u / 4)), ty += static_cast<int>(std::lround(v / 4));
          if (tx >= 0 && ty >= 0 && tx < f.x.width && ty < f.x.height && (known || pass == 0)) b.x.row(ty)[tx] = -u, b.y.row(ty)[tx] = -v;
        }
      }
    }
  }

  void match(int level, const std::array<Pyramid*, 2>& frames, const float* seeds, int seedGrid) {
    const Stage& stage = plan.stages[level];
    if (seeds != nullptr) sow(level, seeds, seedGrid);
    const int height = layers[0][level].trust.height;
    for (int pass = 0; pass < stage.passes; ++pass) {
      crew.share(2, height, 4, [&](int d, Rows rows, void*) {
        Layer& l = layers[d][level];
        Source sources[16];
        MatchJob job{frames[d]->features(level), frames[1 - d]->features(level), {prior(d, level), 0, 0, 0, 2}};
        int n = 0;
        if (pass == 0) {
          job.radius = stage.radius;
          if (level < plan.top()) {
            const Field parent = layers[d][level + 1].matches;
            sources[n++] = {parent, 2, 0, 0, 2};
            for (auto [x, y] : {std::pair{-1, 0}, {1, 0}, {0, -1}, {0, 1}}) sources[n++] = {parent, 2, x, y, 2};
          }
          if (seeds != nullptr) sources[n++] = {l.seeds, 1, 0, 0, 1, 400};
        } else {
          job.neighbours = l.matches;
          const int j = pass % 2 == stage.passes % 2 ? TUNE("jump", 3) : 1;
          for (auto [x, y] : {std::pair{-1, 0}, {1, 0}, {0, -1}, {0, 1}}) sources[n++] = {l.matches, 1, x * j, y * j, 1};
        }
        job.subpixel = pass == stage.passes - 1;
        job.descend = !job.subpixel || TUNE("dlast", 0);
        job.sources = sources, job.sourceCount = n, job.result = l.spareMatches;
        kernels.match(job, rows);
      });
      for (auto& direction : layers) std::swap(direction[level].matches, direction[level].spareMatches);
    }
  }

  void solve(int level, const std::array<Pyramid*, 2>& frames, int parts, std::array<float*, 2> pairs) {
    const Stage& stage = plan.stages[level];
    if (stage.passes > 0) {
      crew.share(parts, layers[0][level].trust.height, 16, [&](int d, Rows rows, void*) {
        kernels.check({layers[d][level].matches, layers[1 - d][level].matches, stage.width, stage.height, layers[d][level].trust}, rows);
      });
      crew.share(parts, layers[0][level].cellTrust.height, 16, [&](int d, Rows rows, void*) {
        Layer& l = layers[d][level];
        kernels.select({frames[d]->features(level), frames[1 - d]->features(level), prior(d, level), l.matches, l.trust, l.spareCells, l.cellTrust}, rows);
      });
      crew.share(parts, layers[0][level].cellTrust.height, 16, [&](int d, Rows rows, void*) {
        kernels.median({layers[d][level].spareCells, layers[d][level].cells}, rows);
      });
    }
    for (int warp = 0; warp < stage.warps; ++warp) {
      crew.share(parts, stage.height, 32, [&](int d, Rows rows, void* scratch) {
        Layer& l = layers[d][level];
        RefineJob job{frames[d]->image(level), frames[1 - d]->image(level)};
        job.start = warp > 0 ? l.flow : stage.passes > 0 ? l.cells : prior(d, level);
        job.startIsCells = warp == 0;
        job.startScale = stage.passes > 0 ? 1 : 2;
        if (stage.passes > 0) job.cellTrust = l.cellTrust;
        job.iterations = stage.iterations;
        job.smoothness = level == plan.finest ? TUNE("alpha0", 0.5) : TUNE("alpha1", 0.5);
        if (level == plan.finest && warp == stage.warps - 1) {
          job.pairs = pairs[d], job.pairScale = static_cast<float>(1 << level);
        } else {
          job.result = l.spareFlow;
        }
        kernels.refine(job, rows, scratch);
      });
      for (int d = 0; d < parts; ++d) std::swap(layers[d][level].flow, layers[d][level].spareFlow);
    }
  }

  void resample(const float* pairs, float* out) {
    const Stage& s = plan.stages[plan.finest];
    const int w = divideUp(settings.width, settings.grid), h = divideUp(settings.height, settings.grid);
    crew.share(1, h, 16, [&](int, Rows rows, void* scratch) {
      if (plan.finest > plan.output) return kernels.upsample({pairs, 1 << (plan.finest - plan.output), out, w, h}, rows, scratch);
      const int f = 1 << (plan.output - plan.finest);
      for (int y = rows.begin; y < rows.end; ++y) {
        for (int x = 0; x < 2 * w; ++x) {
          float sum = 0;
          for (int k = 0; k < 4; ++k) {
            sum += pairs[2 * (static_cast<size_t>(std::min(y * f + f / 2 - k / 2, s.height - 1)) * s.width + std::min(x / 2 * f + f / 2 - k % 2, s.width - 1)) + x % 2];
          }
          out[static_cast<size_t>(y) * 2 * w + x] = sum / 4;
        }
      }
    });
  }

  void cost(int d, const std::array<Pyramid*, 2>& frames, const float* pairs, uint8_t* out) {
    const int w = divideUp(settings.width, settings.grid), h = divideUp(settings.height, settings.grid);
    const Features &a = frames[d]->features(plan.matched), &b = frames[1 - d]->features(plan.matched);
    const float scale = 1.0F / static_cast<float>(1 << plan.matched);
    for (int y = 0; y < h; ++y) {
      for (int x = 0; x < w; ++x, pairs += 2) {
        const int px = x * settings.grid >> plan.matched, py = y * settings.grid >> plan.matched;
        const int qx = std::clamp(px + static_cast<int>(std::lround(pairs[0] * scale)), -4, a.width + 2);
        const int qy = std::clamp(py + static_cast<int>(std::lround(pairs[1] * scale)), -4, a.height + 2);
        int sum = 0;
        for (int row : {-1, 1}) {
          const auto *p = reinterpret_cast<const uint8_t*>(a.row(py + row) + px - 1), *q = reinterpret_cast<const uint8_t*>(b.row(qy + row) + qx - 1);
          for (int k = 0; k < 16; ++k) sum += std::abs(p[k] - q[k]);
        }
        *out++ = static_cast<uint8_t>(std::min(255.0F, static_cast<float>(sum) / 16 + 100 * (1 - layers[d][plan.matched].cellTrust.row(py / 2)[px / 2])));
      }
    }
  }

  const Settings settings;
  const Plan plan;
  const Kernels& kernels;
  Crew crew;
  std::array<std::vector<Layer>, 2> layers;
  std::array<std::vector<float>, 2> solved;
  std::vector<float> last;
};

Estimator::Estimator(const Settings& settings) : state_(std::make_unique<State>(settings)) {}
Estimator::~Estimator() = default;

std::shared_ptr<Pyramid> Estimator::makePyramid() const { return std::make_shared<Pyramid>(state_->plan, state_->kernels); }

void Estimator::load(const FrameView& frame, Pyramid& pyramid) const { pyramid.load(frame); }

void Estimator::estimate(Pyramid& first, Pyramid& second, const Request& request) {
  State& s = *state_;
  const Plan& plan = s.plan;
  s.allocate();
  s.crew.obey(request.cancelled);
  Pyramid::complete(first, second, s.crew);
  const std::array frames{&first, &second};
  const int parts = request.backward != nullptr ? 2 : 1;
  const std::array outputs{request.forward, request.backward};
  const std::array costs{request.forwardCost, request.backwardCost};
  std::array pairs = outputs;
  for (int d = 0; d < parts && plan.finest != plan.output; ++d) {
    s.solved[d].resize(static_cast<size_t>(plan.stages[plan.finest].width) * plan.stages[plan.finest].height * 2);
    pairs[d] = s.solved[d].data();
  }
  const float* seeds = request.hint != nullptr ? request.hint : request.temporalHints && !s.last.empty() ? s.last.data() : nullptr;
  for (int level = plan.top(); level >= plan.finest; --level) {
    if (plan.stages[level].passes > 0) s.match(level, frames, seeds, request.hint != nullptr ? request.hintGrid : 16);
    s.solve(level, frames, level > plan.matched ? 2 : parts, pairs);
  }
  if (s.crew.cancelled()) return;
  for (int d = 0; d < parts; ++d) {
    if (plan.finest != plan.output) s.resample(pairs[d], outputs[d]);
    if (costs[d] != nullptr) s.cost(d, frames, outputs[d], costs[d]);
  }
  const int w = divideUp(s.settings.width, s.settings.grid), h = divideUp(s.settings.height, s.settings.grid), f = 16 / s.settings.grid;
  s.last.clear();
  for (int y = 0; y < h; y += f) {
    for (int x = 0; x < w; x += f) {
      const float* at = request.forward + 2 * (static_cast<size_t>(y) * w + x);
      s.last.insert(s.last.end(), at, at + 2);
    }
  }
}

}  // namespace vkof::cpu
