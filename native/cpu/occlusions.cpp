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
  int own;
  int other;
  float weight;
};

// One side of the frame.
struct Axis {
  Axis(int size, int forwardSide, int backwardSide)
      : pixels(size),
        forwardGrid(forwardSide),
        backwardCells(divideUp(size, backwardSide)),
        cellsPerPixel(1.0F / static_cast<float>(backwardSide)) {}

  // Measured from the frame's edge. The last cell may be cut short.
  [[nodiscard]] float centreOf(int cell) const {
    return static_cast<float>(cell * forwardGrid + std::min((cell + 1) * forwardGrid, pixels)) / 2;
  }

  [[nodiscard]] bool contains(float position) const { return position > 0 && position < static_cast<float>(pixels); }

  [[nodiscard]] Neighbors backwardCellsAt(float position) const {
    const auto own = static_cast<int>(position * cellsPerPixel);
    const float offset = position * cellsPerPixel - static_cast<float>(own) - 0.5F;
    const int other = own + 1 - 2 * static_cast<int>(offset < 0);
    return {own, std::min(std::max(other, 0), backwardCells - 1), std::abs(offset)};
  }

  int pixels;
  int forwardGrid;
  int backwardCells;
  float cellsPerPixel;
};

struct Motion {
  float x;
  float y;

  [[nodiscard]] float squaredLength() const { return x * x + y * y; }
};

// As in `dense()`, an unknown neighbour lends nothing.
Motion blend(Motion own, Motion other, float weight) {
  const Motion step{other.x - own.x, other.y - own.y};
  return std::isfinite(step.x + step.y) ? Motion{own.x + step.x * weight, own.y + step.y * weight} : own;
}

Motion sample(const float* cells, int columns, Neighbors across, Neighbors down) {
  const auto at = [=](int row, int column) {
    const float* pair = cells + ptrdiff_t{2} * (row * columns + column);
    return Motion{pair[0], pair[1]};
  };
  const auto inColumn = [&](int column) { return blend(at(down.own, column), at(down.other, column), down.weight); };
  return blend(inColumn(across.own), inColumn(across.other), across.weight);
}

bool leadsBack(Motion there, Motion back) {
  const Motion miss{there.x + back.x, there.y + back.y};
  return miss.squaredLength() < kShareOfMotion * (there.squaredLength() + back.squaredLength()) + kSquarePixels;
}

void markRow(const float* forward, const float* backward, Axis across, Axis down, int row, uint8_t* out) {
  const int columns = divideUp(across.pixels, across.forwardGrid);
  for (int column = 0; column < columns; ++column, forward += 2) {
    const Motion there{forward[0], forward[1]};
    const float x = across.centreOf(column) + there.x;
    const float y = down.centreOf(row) + there.y;
    const bool seen =
        across.contains(x) && down.contains(y) &&
        leadsBack(there, sample(backward, across.backwardCells, across.backwardCellsAt(x), down.backwardCellsAt(y)));
    out[column] = seen ? 0 : 255;
  }
}

}  // namespace

void findOcclusions(FieldView forward, FieldView backward, int width, int height, uint8_t* out, ThreadPool& threads) {
  const Axis across(width, forward.grid, backward.grid);
  const Axis down(height, forward.grid, backward.grid);
  threads.run(divideUp(height, forward.grid), [&](int row, int /*thread*/) {
    const size_t first = static_cast<size_t>(row) * divideUp(width, forward.grid);
    markRow(forward.cells + 2 * first, backward.cells, across, down, row, out + first);
  });
}

}  // namespace vkof::cpu
