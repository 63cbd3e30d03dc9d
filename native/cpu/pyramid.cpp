#include "cpu/pyramid.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace vkof::cpu {

namespace {

// Below this many pixels, a band costs more to hand over than to compute.
constexpr int kFewestPixels = 16384;

Features makeFeatures(const Stage& stage, Arena& arena) {
  const Features features = arena.plane<uint32_t>(stage.width, stage.height, kFeatureMargin);
  for (int step = 0; step < kFeatureMargin; ++step) {
    for (const int y : {-1 - step, stage.height + step}) {
      std::memset(features.row(y) - kFeatureMargin, kFeatureless,
                  (stage.width + 2 * kFeatureMargin) * sizeof(uint32_t));
    }
  }
  return features;
}

}  // namespace

// `load` keeps level 0 if that is the finest, and otherwise the level below the finest, in bytes.
Pyramid::Pyramid(Plan plan, const Kernels& kernels)
    : plan_(std::move(plan)),
      kernels_(kernels),
      arena_(plan_.stages[0].width, plan_.stages[0].height),
      levels_(plan_.stages.size()) {
  const Stage& stage = plan_.stages[std::max(plan_.finest - 1, 0)];
  if (plan_.finest == 0) {
    levels_[0].image = arena_.plane<uint16_t>(stage.width, stage.height);
  } else {
    gray_ = arena_.plane<uint8_t>(stage.width, stage.height);
  }
}

void Pyramid::load(const FrameView& frame, RowThreads& rowThreads) {
  state_ = State::loaded;
  const int step = plan_.finest > 1 ? 2 : 1;
  rowThreads.reserveScratch(2 * static_cast<size_t>(frame.width));
  rowThreads.shareThinly(frame.width * step, divideUp(frame.height, step), [&](Rows rows, void* scratch) {
    for (int y = rows.begin; y < rows.end; ++y) loadRow(frame, y, static_cast<uint8_t*>(scratch));
  });
}

void Pyramid::loadRow(const FrameView& frame, int y, uint8_t* scratch) const {
  if (plan_.finest == 0) {
    kernels_.widenRow(kernels_.grayRow(frame, y, scratch), frame.width, image(0).row(y));
  } else if (plan_.finest == 1) {
    const uint8_t* row = kernels_.grayRow(frame, y, gray_.row(y));
    if (row != gray_.row(y)) copyBytes(row, frame.width, gray_.row(y));
  } else {
    const uint8_t* upper = kernels_.grayRow(frame, 2 * y, scratch);
    const uint8_t* lower = kernels_.grayRow(frame, std::min(2 * y + 1, frame.height - 1), scratch + frame.width);
    kernels_.halveGrayRows(upper, lower, frame.width, gray_.row(y));
  }
}

void Pyramid::allocate(State wanted) {
  for (int level = plan_.finest; level <= plan_.top(); ++level) {
    const Stage& stage = plan_.stages[level];
    Layer& layer = levels_[level];
    const bool blurs = level > 0 && (level > plan_.finest || wanted == State::target);
    if (layer.image.data == nullptr) layer.image = arena_.plane<uint16_t>(stage.width, stage.height);
    if (layer.blurred.data == nullptr && blurs)
      layer.blurred = arena_.plane<uint16_t>(2 * stage.width, 2 * stage.height);
    if (layer.features.data == nullptr) layer.features = makeFeatures(stage, arena_);
    if (doubledFrame_.data == nullptr && isDoubled(level)) {
      blurredFrame_ = arena_.plane<uint16_t>(stage.width, stage.height);
      doubledFrame_ = arena_.plane<uint16_t>(2 * stage.width, 2 * stage.height);
    }
  }
}

void Pyramid::halve(int level, State wanted, Rows rows, void* scratch) const {
  const Halves result{level > plan_.finest || wanted == State::target ? target(level).image : Image{}, image(level)};
  if (level == plan_.finest) {
    kernels_.halveGray(gray_, result, rows, scratch);
  } else {
    kernels_.halve(image(level - 1), result, rows, scratch);
  }
}

void Pyramid::complete(Pyramid& first, Pyramid& second, bool bothWays, RowThreads& rowThreads) {
  struct Task {
    Pyramid* pyramid;
    State wanted;
  };
  std::vector<Task> tasks{{&second, State::target}};
  if (&first != &second) tasks.push_back({&first, bothWays ? State::target : State::source});
  std::erase_if(tasks, [](const Task& task) { return task.pyramid->state_ >= task.wanted; });
  if (tasks.empty()) return;
  for (const Task& task : tasks) task.pyramid->allocate(task.wanted);

  const Plan& plan = first.plan_;
  const int parts = static_cast<int>(tasks.size());
  for (int level = plan.finest; level <= plan.top(); ++level) {
    const Stage& stage = plan.stages[level];
    const int fewestRows = divideUp(kFewestPixels, stage.width);
    if (level > 0) {
      rowThreads.share(parts, stage.height, fewestRows, [&](int part, Rows rows, void* scratch) {
        tasks[part].pyramid->halve(level, tasks[part].wanted, rows, scratch);
      });
    }
    rowThreads.share(parts, stage.height, fewestRows, [&](int part, Rows rows, void* scratch) {
      const Pyramid& pyramid = *tasks[part].pyramid;
      pyramid.kernels_.describe(pyramid.image(level), pyramid.features(level), rows, scratch);
      if (pyramid.isDoubled(level)) {
        pyramid.kernels_.doubleImage(pyramid.image(level), {pyramid.blurredFrame_, pyramid.doubledFrame_}, rows,
                                     scratch);
      }
    });
  }
  if (rowThreads.cancelled()) return;
  for (const Task& task : tasks) task.pyramid->state_ = task.wanted;
}

}  // namespace vkof::cpu
