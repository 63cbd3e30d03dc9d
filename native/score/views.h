#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "cpu/plane.h"

namespace vkof::score {

struct Vector {
  float x = 0;
  float y = 0;

  [[nodiscard]] float squaredLength() const { return x * x + y * y; }
  [[nodiscard]] float length() const { return std::sqrt(squaredLength()); }
  [[nodiscard]] bool isKnown() const { return std::isfinite(squaredLength()); }
  Vector operator-(Vector other) const { return {x - other.x, y - other.y}; }
};

// A rectangle of pixels, without its right and bottom edges.
struct Area {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  [[nodiscard]] int width() const { return right - left; }
  [[nodiscard]] int height() const { return bottom - top; }
  // The cells that it touches.
  [[nodiscard]] Area inCells(int grid) const {
    return {left / grid, top / grid, cpu::divideUp(right, grid), cpu::divideUp(bottom, grid)};
  }
};

using Gray = cpu::View<const uint8_t>;

// A vector for each cell of a frame whose size is `width` by `height` pixels.
struct Field {
  const float* vectors;
  int width;
  int height;
  int grid;

  [[nodiscard]] Vector cell(int column, int row) const {
    const float* vector = vectors + 2 * (static_cast<ptrdiff_t>(row) * cpu::divideUp(width, grid) + column);
    return {vector[0], vector[1]};
  }
  [[nodiscard]] Vector at(int x, int y) const { return cell(x / grid, y / grid); }
};

}  // namespace vkof::score
