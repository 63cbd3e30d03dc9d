#include "cpu/plan.h"

#include <algorithm>
#include <bit>

#include "cpu/kernels.h"

namespace vkof::cpu {

Plan makePlan(const Settings& settings) {
  Plan plan;
  plan.output = std::countr_zero(static_cast<unsigned>(settings.grid));
  const auto side = [](int pixels, int level) { return divideUp(pixels, 1 << level); };
  const int longer = std::max(settings.width, settings.height);
  const int shorter = std::min(settings.width, settings.height);
  int top = 0;
  while ((top < 3 || side(longer, top) > TUNE("toplong", 64)) && side(shorter, top) >= TUNE("topshort", 24)) ++top;

  const int wanted = settings.level == Level::fast     ? std::clamp(plan.output, 1, 2)
                     : settings.level == Level::medium ? std::min(plan.output, 1)
                                                       : 0;
  plan.finest = std::min(wanted, top);
  for (int level = 0; level <= top; ++level) {
    Stage stage{side(settings.width, level), side(settings.height, level)};
    const int above = level - plan.finest;
    stage.passes = above == 0 ? TUNE("pass0", 2) : above == 1 ? TUNE("pass1", 2) : TUNE("pass2", 3);
    stage.radius = level == top ? TUNE("rtop", 16) : above == 0 ? TUNE("r0", 0) : above == 1 ? TUNE("r1", 0) : TUNE("r2", 4);
    stage.smoothness = above == 0 ? TUNE("alpha0", 0.7) : TUNE("alpha1", 1.5);
    stage.warps = above == 0 ? TUNE("warp0", 1) : above == 1 ? TUNE("warp1", 1) : TUNE("warp2", 2);
    stage.iterations = above == 0 ? TUNE("it0", 4) : TUNE("it1", 4);
    plan.stages.push_back(stage);
  }
  return plan;
}

}  // namespace vkof::cpu
