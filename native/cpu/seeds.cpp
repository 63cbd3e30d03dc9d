#include "cpu/seeds.h"

#include <algorithm>
#include <cmath>

namespace vkof::cpu {

namespace {

// The cell size at which the last result is kept.
constexpr int kMemoryGrid = 16;

}  // namespace

void Seeds::begin(const Request& request) {
  hint_ = request.hint;
  hintGrid_ = request.hintGrid;
  temporal_ = request.temporalHints && !last_.empty();
}

void Seeds::remember(const float* forward) {
  const int columns = divideUp(settings_.width, settings_.grid);
  const int rows = divideUp(settings_.height, settings_.grid);
  const int step = kMemoryGrid / settings_.grid;
  last_.resize(static_cast<size_t>(divideUp(columns, step)) * divideUp(rows, step) * 2);
  float* out = last_.data();
  for (int y = 0; y < rows; y += step) {
    const float* row = forward + static_cast<size_t>(std::min(y + step / 2, rows - 1)) * columns * 2;
    for (int x = 0; x < columns; x += step) out = std::copy_n(row + 2 * std::min(x + step / 2, columns - 1), 2, out);
  }
}

const float* Seeds::seedAt(int x, int y) const {
  const auto usable = [&](const float* field, int grid) -> const float* {
    const size_t row = std::min(y, settings_.height - 1) / grid;
    const float* seed = field + 2 * (row * divideUp(settings_.width, grid) + std::min(x, settings_.width - 1) / grid);
    // No motion that long can be seen, and NaN fails the test too.
    const bool fits = std::abs(seed[0]) < static_cast<float>(settings_.width) &&
                      std::abs(seed[1]) < static_cast<float>(settings_.height);
    return fits ? seed : nullptr;
  };
  const float* seed = hasHint() ? usable(hint_, hintGrid_) : nullptr;
  return seed == nullptr && temporal_ ? usable(last_.data(), kMemoryGrid) : seed;
}

void Seeds::sow(const Field& forward, const Field& backward, int spacing, int unit, float missing) const {
  const int width = forward.x.width;
  const int height = forward.x.height;
  const float scale = 1.0F / static_cast<float>(unit);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const float* seed = seedAt(x * spacing + spacing / 2, y * spacing + spacing / 2);
      backward.x.row(y)[x] = -(forward.x.row(y)[x] = seed != nullptr ? seed[0] * scale : missing);
      backward.y.row(y)[x] = -(forward.y.row(y)[x] = seed != nullptr ? seed[1] * scale : missing);
    }
  }
  // A backward seed belongs where the forward one leads. Reversing it in place was only a guess for the gaps.
  const float itemsPerUnit = static_cast<float>(unit) / static_cast<float>(spacing);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const float u = forward.x.row(y)[x];
      const float v = forward.y.row(y)[x];
      const float column = static_cast<float>(x) + 0.5F + u * itemsPerUnit;
      const float row = static_cast<float>(y) + 0.5F + v * itemsPerUnit;
      const bool inside =
          column >= 0 && row >= 0 && column < static_cast<float>(width) && row < static_cast<float>(height);
      if (!inside || (u == 0 && v == 0)) continue;
      backward.x.row(static_cast<int>(row))[static_cast<int>(column)] = -u;
      backward.y.row(static_cast<int>(row))[static_cast<int>(column)] = -v;
    }
  }
}

}  // namespace vkof::cpu
