#include "cpu/occlusions.h"

#include <algorithm>
#include <cmath>

#include "cpu/plane.h"

namespace vkof::cpu {

namespace {

// The test of Sundaram, Brox and Keutzer (2010): a round trip may miss by more where the motion is large.
constexpr float kShareOfMotion = 0.01F;
constexpr float kSquarePixels = 0.5F;

// The cell that holds a position, the next nearest one, and the weight of that.
struct Neighbors {
  size_t own;
  size_t other;
  float weight;
};

Neighbors neighborsOf(float pixel, float cellsPerPixel, int cells) {
  const float position = (pixel + 0.5F) * cellsPerPixel;
  const int own = std::min(static_cast<int>(position), cells - 1);
  const float offset = position - static_cast<float>(own) - 0.5F;
  const int other = std::clamp(own + (offset < 0 ? -1 : 1), 0, cells - 1);
  return {static_cast<size_t>(own), static_cast<size_t>(other), std::abs(offset)};
}

// As in `dense()`, an unknown neighbour lends nothing.
float blend(float own, float other, float weight) {
  return std::isfinite(other - own) ? own + (other - own) * weight : own;
}

}  // namespace

void findOcclusions(FieldView forward, FieldView backward, int width, int height, uint8_t* out, ThreadPool& threads) {
  const int backColumns = divideUp(width, backward.grid);
  const int backRows = divideUp(height, backward.grid);
  const float cellsPerPixel = 1.0F / static_cast<float>(backward.grid);
  // The last cell of a row or column may be cut short.
  const auto centre = [=](int cell, int pixels) {
    return static_cast<float>(cell * forward.grid + std::min((cell + 1) * forward.grid, pixels) - 1) / 2;
  };
  const auto isInside = [](float pixel, int pixels) {
    return pixel > -0.5F && pixel < static_cast<float>(pixels) - 0.5F;
  };
  const auto returns = [=](float x, float y, float u, float v) {
    if (!isInside(x + u, width) || !isInside(y + v, height)) return false;
    const Neighbors across = neighborsOf(x + u, cellsPerPixel, backColumns);
    const Neighbors down = neighborsOf(y + v, cellsPerPixel, backRows);
    const auto sample = [&](size_t axis) {
      const auto at = [&](size_t row, size_t column) {
        return backward.cells[2 * (row * backColumns + column) + axis];
      };
      const auto inColumn = [&](size_t column) {
        return blend(at(down.own, column), at(down.other, column), down.weight);
      };
      return blend(inColumn(across.own), inColumn(across.other), across.weight);
    };
    const float backU = sample(0);
    const float backV = sample(1);
    const float miss = (u + backU) * (u + backU) + (v + backV) * (v + backV);
    return miss < kShareOfMotion * (u * u + v * v + backU * backU + backV * backV) + kSquarePixels;
  };

  constexpr int kRowsPerTask = 16;
  const int columns = divideUp(width, forward.grid);
  const int rows = divideUp(height, forward.grid);
  threads.run(divideUp(rows, kRowsPerTask), [&](int task, int /*thread*/) {
    for (int row = task * kRowsPerTask; row < std::min((task + 1) * kRowsPerTask, rows); ++row) {
      for (int column = 0; column < columns; ++column) {
        const size_t cell = static_cast<size_t>(row) * columns + column;
        const float* motion = forward.cells + 2 * cell;
        out[cell] = returns(centre(column, width), centre(row, height), motion[0], motion[1]) ? 0 : 255;
      }
    }
  });
}

}  // namespace vkof::cpu
