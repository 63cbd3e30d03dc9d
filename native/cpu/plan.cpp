#include "cpu/plan.h"

#include <algorithm>
#include <bit>

#include "cpu/plane.h"

namespace vkof::cpu {

namespace {

struct Recipe {
  int finest[4];      // For grids 1, 2, 4 and 8.
  Effort efforts[4];  // For the finest level, the next two, and all coarser ones.
  Tuning tuning;
};

constexpr Tuning kSlowTuning{.strayPrice = 0.29F,
                             .guardsMatches = true,
                             .leastSharpness = 0.038F,
                             .sharpnessGain = 5.4F,
                             .decay = 0.89F,
                             .halvingContrast = 11,
                             .halvingStep = 1.3F,
                             .strongestStep = 12,
                             .distinctMatch = 0.52F,
                             .distinctFit = 0.42F,
                             .keepsGoodPrior = true,
                             .smoothSlope = 0.026F,
                             .edgeContrast = 2.1F,
                             .overRelaxation = 1.9F};

// In the order of Level.
constexpr Recipe kRecipes[] = {
    {{0, 0, 0, 1},
     {{3, 0, 2, 7, 0.45F, 5}, {4, 12, 3, 6, 0.9F, 4}, {5, 16, 3, 6, 0.6F, 3}, {5, 14, 4, 6, 0.8F, 2}},
     kSlowTuning},
    {{0, 1, 1, 2}, {{2, 0, 1, 4, 0.7F}, {3, 0, 1, 3, 1.2F}, {3, 6, 2, 4, 1.2F}, {3, 4, 2, 4, 1.2F}}},
    {{1, 1, 2, 2}, {{2, 0, 1, 4, 0.7F}, {2, 0, 1, 3, 1.2F}, {3, 4, 1, 3, 1.2F}, {3, 4, 2, 3, 1.2F}}},
};

// Halving goes on to level kLowestTop and to a length of kLongestTop, while the shorter side is kShortestHalved or
// more.
constexpr int kLongestTop = 64;
constexpr int kLowestTop = 3;
constexpr int kShortestHalved = 24;
// A finest level with a shorter side than this would be mostly border.
constexpr int kShortestFinest = 64;
// From this level up, a small search is cheap and finds fast motion that the levels above lost, so every plan has one.
constexpr int kFirstSearched = 3;
constexpr int kLeastRadius = 3;

// The top has no level above to start from, so it searches widely and refines for longer.
Effort atTop(Effort effort, int level) {
  effort.passes = std::max(effort.passes, 3);
  effort.radius = level <= kLowestTop ? 16 : 10;
  effort.warps = 4;
  return effort;
}

}  // namespace

Plan makePlan(const Settings& settings) {
  const auto side = [](int pixels, int level) { return divideUp(pixels, 1 << level); };
  const auto [shorter, longer] = std::minmax(settings.width, settings.height);
  int top = 0;
  while ((top < kLowestTop || side(longer, top) > kLongestTop) && side(shorter, top) >= kShortestHalved) ++top;

  const Recipe& recipe = kRecipes[static_cast<int>(settings.level)];
  Plan plan;
  plan.output = std::countr_zero(static_cast<unsigned>(settings.grid));
  plan.finest = recipe.finest[plan.output];
  while (plan.finest > 0 && side(shorter, plan.finest) < kShortestFinest) --plan.finest;
  for (int level = 0; level <= top; ++level) {
    Effort effort = recipe.efforts[std::clamp(level - plan.finest, 0, 3)];
    if (level >= kFirstSearched) effort.radius = std::max(effort.radius, kLeastRadius);
    plan.stages.push_back({level == top ? atTop(effort, level) : effort, side(settings.width, level),
                           side(settings.height, level), recipe.tuning, settings.level == Level::slow});
  }
  return plan;
}

}  // namespace vkof::cpu
