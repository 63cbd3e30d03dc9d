// An exact Euclidean feature transform in two passes: along the columns, then along each row.
#include "cpu/nearest_known.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace vkof::cpu {

namespace {

constexpr uint16_t kNoRow = UINT16_MAX;

bool allFinite(std::span<const float> numbers) {
  return std::all_of(numbers.begin(), numbers.end(), [](float number) { return std::isfinite(number); });
}

// For each cell, the row of the nearest known cell in its column.
std::vector<uint16_t> nearestRows(std::span<const float> vectors, size_t columns) {
  std::vector<uint16_t> nearest(vectors.size() / 2);
  const auto rows = static_cast<int>(nearest.size() / columns);
  for (int y = 0; y < rows; ++y) {
    for (size_t cell = y * columns; cell < (y + 1) * columns; ++cell) {
      const uint16_t above = y > 0 ? nearest[cell - columns] : kNoRow;
      nearest[cell] = allFinite(vectors.subspan(2 * cell, 2)) ? static_cast<uint16_t>(y) : above;
    }
  }
  for (int y = rows - 2; y >= 0; --y) {
    for (size_t cell = y * columns; cell < (y + 1) * columns; ++cell) {
      const uint16_t below = nearest[cell + columns];
      if (nearest[cell] == kNoRow || std::abs(below - y) < y - nearest[cell]) nearest[cell] = below;
    }
  }
  return nearest;
}

// A column whose nearest known cell is the nearest of all for the cells of a row from `start` on.
struct Source {
  int64_t column;
  int64_t start;
};

// The lower envelope of each column's parabola of squared distances from the cells of row `y`.
void findSources(std::span<const uint16_t> nearest, int64_t y, std::vector<Source>& sources) {
  const auto offset = [&](int64_t x) { return x * x + (nearest[x] - y) * (nearest[x] - y); };
  sources.clear();
  for (int64_t x = 0; x < std::ssize(nearest); ++x) {
    if (nearest[x] == kNoRow) continue;
    int64_t start = 0;
    for (; !sources.empty(); sources.pop_back()) {
      const Source& last = sources.back();
      const int64_t lead = offset(x) - offset(last.column);
      const int64_t slope = 2 * (x - last.column);
      if (lead < slope * last.start) continue;
      start = lead / slope + 1;
      break;
    }
    sources.push_back({x, start});
  }
}

}  // namespace

bool forEachFilledRow(std::span<const float> vectors, int columns,
                      const std::function<void(int y, std::span<const float> row)>& take) {
  const size_t width = columns;
  std::vector<uint16_t> nearest;
  std::vector<Source> sources;
  std::vector<float> filled(2 * width);
  for (int y = 0; 2 * width * y < vectors.size(); ++y) {
    const auto row = vectors.subspan(2 * width * y, 2 * width);
    if (allFinite(row)) {
      take(y, row);
      continue;
    }
    if (nearest.empty()) nearest = nearestRows(vectors, width);
    const auto nearestHere = std::span(nearest).subspan(width * y, width);
    findSources(nearestHere, y, sources);
    if (sources.empty()) return false;
    size_t source = 0;
    for (int x = 0; x < columns; ++x) {
      while (source + 1 < sources.size() && sources[source + 1].start <= x) ++source;
      const size_t column = sources[source].column;
      std::copy_n(&vectors[2 * (nearestHere[column] * width + column)], 2, &filled[2 * static_cast<size_t>(x)]);
    }
    take(y, filled);
  }
  return true;
}

}  // namespace vkof::cpu
