#pragma once

#include <vector>

#include "cpu/arena.h"
#include "cpu/block_grid.h"
#include "cpu/pixels.h"
#include "cpu/plan.h"
#include "cpu/row_threads.h"

namespace vkof::cpu {

class Pyramid {
 public:
  Pyramid(Plan plan, const Kernels& kernels);

  // Keeps the least of the frame from which the plan's levels can be derived.
  void load(const FrameView& frame, RowThreads& rowThreads);

  // Derives what a pair needs, where that has not been done since `load`.
  static void complete(Pyramid& first, Pyramid& second, bool bothWays, RowThreads& rowThreads);

  [[nodiscard]] const Image& image(int level) const { return levels_[level].image; }
  [[nodiscard]] Target target(int level) const {
    return level > 0 ? Target{levels_[level].blurred, 2} : Target{image(0), 1};
  }
  // The same, unless the frame has been doubled. The raw frame's noise and aliasing, and the blur of interpolating in
  // it linearly, would all bias the fractions of a pixel.
  [[nodiscard]] Image imageToRefine(int level) const { return isDoubled(level) ? blurredFrame_ : image(level); }
  [[nodiscard]] Target targetToRefine(int level) const {
    return isDoubled(level) ? Target{doubledFrame_, 2} : target(level);
  }
  [[nodiscard]] float noiseLeftToRefine(int level) const { return isDoubled(level) ? 0.375F : 1; }
  [[nodiscard]] LevelPair towards(const Pyramid& second, int level) const {
    return {image(level), second.target(level), level, kernels_};
  }
  [[nodiscard]] const Features& features(int level) const { return levels_[level].features; }

 private:
  // Only a frame that flow leads to needs its finest blurred image, which is the largest of all.
  enum class State { loaded, source, target };

  struct Layer {
    Image image;
    Image blurred;
    Features features;
  };

  [[nodiscard]] bool isDoubled(int level) const { return level == 0 && plan_.stages[0].thorough; }
  void loadRow(const FrameView& frame, int y, uint8_t* scratch) const;
  void allocate(State wanted);
  void halve(int level, State wanted, Rows rows, void* scratch) const;

  const Plan plan_;
  const Kernels& kernels_;
  Arena arena_;
  View<uint8_t> gray_;
  Image blurredFrame_;
  Image doubledFrame_;
  std::vector<Layer> levels_;
  State state_ = State::loaded;
};

}  // namespace vkof::cpu
