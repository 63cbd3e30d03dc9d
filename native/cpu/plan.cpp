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
  while (side(longer, top) > TUNE("toplong", 64) && side(shorter, top) >= TUNE("topshort", 24)) ++top;

  const int wanted = settings.level == Level::fast     ? std::clamp(plan.output, 1, 2)
                     : settings.level == Level::medium ? std::min(plan.output, 1)
                                                       : 0;
  plan.finest = std::min(wanted, top);
  plan.loaded = std::min(plan.finest, 1);
  plan.matched = std::min(top, plan.finest + (int)TUNE("mskip", 0));
  for (int level = 0; level <= top; ++level) {
    Stage stage{side(settings.width, level), side(settings.height, level)};
    const int above = level - plan.finest;
    if (level >= plan.matched) stage.passes = level == plan.matched ? TUNE("pass0", 2) : TUNE("pass1", 3);
    stage.radius = level == top ? TUNE("rtop", 14) : level == plan.matched ? TUNE("r0", 0) : level == plan.matched + 1 ? TUNE("r1", 0) : TUNE("r2", 4);
    stage.warps = above == 0 ? TUNE("warp0", 1) : above == 1 ? TUNE("warp1", 1) : TUNE("warp2", 2);
    stage.iterations = above == 0 ? TUNE("it0", 4) : TUNE("it1", 6);
    plan.stages.push_back(stage);
  }
  return plan;
}

}  // namespace vkof::cpu
