#pragma once

#include <vector>

#include "cpu/crew.h"
#include "cpu/pixels.h"
#include "cpu/plan.h"

namespace vkof::cpu {

class Pyramid {
 public:
  Pyramid(const Plan& plan, const Kernels& kernels);

  // Fills the plan's loaded level from the frame.
  void load(const FrameView& frame);

  // Derives the other levels and the features, where that has not been done since `load`.
  static void complete(Pyramid& first, Pyramid& second, Crew& crew);

  [[nodiscard]] const Image& image(int level) const { return images_[level]; }
  [[nodiscard]] const Features& features(int level) const { return features_[level]; }

 private:
  void allocateDerived();

  const Plan plan_;
  const Kernels& kernels_;
  std::vector<Plane<uint16_t>> images_;
  std::vector<Plane<uint32_t>> features_;
  std::vector<uint8_t> grayRows_;
  bool complete_ = false;
};

}  // namespace vkof::cpu
