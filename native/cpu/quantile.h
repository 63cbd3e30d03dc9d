#pragma once

#include <algorithm>
#include <vector>

namespace vkof::cpu {

// The value that `share` of the others lie below, or 0 if there are none.
inline float quantile(std::vector<float> values, float share) {
  if (values.empty()) return 0;
  const auto place = values.begin() + static_cast<ptrdiff_t>(static_cast<float>(values.size()) * share);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace vkof::cpu
