#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "cpu/pixels.h"

namespace vkof::cpu {

enum class Level { slow, medium, fast };

struct Settings {
  int width = 0;
  int height = 0;
  int grid = 4;
  Level level = Level::medium;
  int threads = 1;
};

// A frame's luma and all that is derived from it, so that a stream prepares each frame once.
class Pyramid;

// Maps have ceil(size / grid) cells a side. Vectors are x, y pairs in frame pixels.
struct Request {
  const float* hint = nullptr;  // Optional; NaN where there is no hint.
  int hintGrid = 0;
  bool temporalHints = false;
  float* forward = nullptr;
  float* backward = nullptr;                     // Optional.
  uint8_t* forwardCost = nullptr;                // Optional.
  uint8_t* backwardCost = nullptr;               // Optional.
  const std::atomic<bool>* cancelled = nullptr;  // Optional; once set, the outputs are undefined.
};

class Estimator {
 public:
  explicit Estimator(const Settings& settings);
  ~Estimator();

  [[nodiscard]] std::shared_ptr<Pyramid> makePyramid() const;

  // Copies what it needs of the frame. One call at a time, but another thread may estimate with other pyramids.
  void load(const FrameView& frame, Pyramid& pyramid) const;

  // One call at a time.
  void estimate(Pyramid& first, Pyramid& second, const Request& request);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace vkof::cpu
