#include "cpu/pyramid.h"

#include <cstring>

namespace vkof::cpu {

namespace {

// Below this many pixels, a band costs more to hand over than to compute.
constexpr int kFewestPixels = 16384;

Plane<uint32_t> makeFeatures(const Stage& stage) {
  Plane<uint32_t> features(stage.width, stage.height, kFeatureMargin);
  for (int step = 0; step < kFeatureMargin; ++step) {
    for (const int y : {-1 - step, stage.height + step}) {
      std::memset(features.row(y) - kFeatureMargin, kFeatureless, (stage.width + 2 * kFeatureMargin) * sizeof(uint32_t));
    }
  }
  return features;
}

}  // namespace

Pyramid::Pyramid(const Plan& plan, const Kernels& kernels)
    : plan_(plan), kernels_(kernels), images_(plan.stages.size()), grayRows_(2 * plan.stages[0].width) {
  images_[plan.loaded] = Plane<uint16_t>(plan.stages[plan.loaded].width, plan.stages[plan.loaded].height);
}

void Pyramid::load(const FrameView& frame) {
  complete_ = false;
  const Image& image = images_[plan_.loaded];
  const auto gray = [&](int y) {
    return kernels_.grayRow(frame, std::min(y, frame.height - 1), grayRows_.data() + y % 2 * frame.width);
  };
  for (int y = 0; y < image.height; ++y) {
    if (plan_.loaded == 0) {
      kernels_.widenRow(gray(y), frame.width, image.row(y));
    } else {
      kernels_.halveGrayRows(gray(2 * y), gray(2 * y + 1), frame.width, image.row(y));
    }
  }
}

void Pyramid::allocateDerived() {
  if (!features_.empty()) return;
  std::vector<Plane<uint32_t>> features(plan_.stages.size());
  for (int level = plan_.loaded; level <= plan_.top(); ++level) {
    const Stage& stage = plan_.stages[level];
    if (level > plan_.loaded) images_[level] = Plane<uint16_t>(stage.width, stage.height);
    if (level >= plan_.matched) features[level] = makeFeatures(stage);
  }
  features_ = std::move(features);
}

void Pyramid::complete(Pyramid& first, Pyramid& second, Crew& crew) {
  std::vector<Pyramid*> pending;
  if (!first.complete_) pending.push_back(&first);
  if (!second.complete_ && &second != &first) pending.push_back(&second);
  if (pending.empty()) return;
  for (Pyramid* pyramid : pending) pyramid->allocateDerived();

  const Plan& plan = first.plan_;
  const Kernels& kernels = first.kernels_;
  const int parts = static_cast<int>(pending.size());
  for (int level = plan.loaded; level <= plan.top(); ++level) {
    const Stage& stage = plan.stages[level];
    const int fewestRows = divideUp(kFewestPixels, stage.width);
    if (level > plan.loaded) {
      crew.share(parts, stage.height, fewestRows, [&](int part, Rows rows, void* scratch) {
        kernels.halve(pending[part]->images_[level - 1], pending[part]->images_[level], rows, scratch);
      });
    }
    if (level >= plan.matched) {
      crew.share(parts, stage.height, fewestRows, [&](int part, Rows rows, void* scratch) {
        kernels.describe(pending[part]->images_[level], pending[part]->features_[level], rows, scratch);
      });
    }
  }
  for (Pyramid* pyramid : pending) pyramid->complete_ = !crew.cancelled();
}

}  // namespace vkof::cpu
