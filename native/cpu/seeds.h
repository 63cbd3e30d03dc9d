#pragma once

#include <vector>

#include "cpu/estimator.h"
#include "cpu/kernels.h"

namespace vkof::cpu {

// Motions to try besides those that the search finds: the caller's hint where it has one, else the last pair's result.
class Seeds {
 public:
  explicit Seeds(const Settings& settings) : settings_(settings) {}

  // The request's hint must outlive the calls that follow.
  void begin(const Request& request);
  void remember(const float* forward);

  [[nodiscard]] bool hasHint() const { return hint_ != nullptr; }
  [[nodiscard]] bool hasAny() const { return hasHint() || temporal_; }

  // Fills both directions' fields, which have one item for each `spacing` frame pixels and count in units of `unit`
  // frame pixels. Items without a seed become `missing`.
  void sow(const Field& forward, const Field& backward, int spacing, int unit, float missing) const;

 private:
  [[nodiscard]] const float* seedAt(int x, int y) const;

  const Settings settings_;
  const float* hint_ = nullptr;
  int hintGrid_ = 0;
  bool temporal_ = false;
  std::vector<float> last_;
};

}  // namespace vkof::cpu
