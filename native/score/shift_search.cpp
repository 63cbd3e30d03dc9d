#include "score/shift_search.h"

#include <vector>

namespace vkof::score {

namespace {

struct Shift {
  int x = 0;
  int y = 0;
};

// The slopes between the squares of a frame, scaled to about unit length, so that every edge has one vote.
class Edges {
 public:
  Edges(const FramePair& pair, const Gray& frame, int side, Shift offset)
      : columns(pair.picture.width() / side - 1), rows(pair.picture.height() / side - 1) {
    constexpr float kFaintSlope = 2;
    std::vector<float> means;
    for (int row = 0; row <= rows; ++row) {
      for (int column = 0; column <= columns; ++column) {
        means.push_back(pair.square(frame, pair.picture.left + offset.x + column * side,
                                    pair.picture.top + offset.y + row * side, side));
      }
    }
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        const int at = row * (columns + 1) + column;
        const Vector slope{means[at + 1] - means[at], means[at + columns + 1] - means[at]};
        const float scale = kUnit / (slope.length() + kFaintSlope);
        slopes_.push_back(static_cast<int16_t>(slope.x * scale));
        slopes_.push_back(static_cast<int16_t>(slope.y * scale));
      }
    }
  }

  // How far the agreement with `other`, `shift` squares further on, stands above chance.
  [[nodiscard]] float agreement(const Edges& other, Shift shift) const {
    const int overlap = std::max(0, columns - std::abs(shift.x)) * std::max(0, rows - std::abs(shift.y));
    if (overlap == 0 || 4 * overlap < columns * rows) return 0;
    return product(other, shift, {-shift.x, -shift.y}) / std::sqrt(static_cast<float>(overlap));
  }

  [[nodiscard]] float correlation(const Edges& other, Shift shift) const {
    const Shift back{-shift.x, -shift.y};
    const float energy = product(*this, back, back) * other.product(other, shift, shift);
    return energy > 0 ? product(other, shift, back) / std::sqrt(energy) : 0;
  }

  int columns;
  int rows;

 private:
  static constexpr float kUnit = 64;

  // The sum of products over an overlap. On each side, it leaves out as many squares at the start as that side's
  // shift is positive, and at the end as it is negative.
  [[nodiscard]] float product(const Edges& other, Shift theirs, Shift own) const {
    const auto rowOf = [&](const Edges& edges, Shift shift, int row) {
      return edges.slopes_.data() +
             2 * static_cast<ptrdiff_t>((row + std::max(0, shift.y)) * columns + std::max(0, shift.x));
    };
    const int count = 2 * (columns - std::abs(own.x));
    int sum = 0;
    for (int row = 0; row < rows - std::abs(own.y); ++row) {
      const int16_t* a = rowOf(*this, own, row);
      const int16_t* b = rowOf(other, theirs, row);
      for (int at = 0; at < count; ++at) sum += a[at] * b[at];
    }
    return static_cast<float>(sum);
  }

  std::vector<int16_t> slopes_;
};

// The best of the shifts within `reach` steps of `centre`, which wins a tie.
template <typename Score>
Shift bestAround(Shift centre, Shift reach, int step, Score score) {
  Shift best = centre;
  float bestScore = score(centre);
  for (int y = -reach.y; y <= reach.y; ++y) {
    for (int x = -reach.x; x <= reach.x; ++x) {
      const Shift shift{centre.x + x * step, centre.y + y * step};
      const float value = x == 0 && y == 0 ? bestScore : score(shift);
      if (value <= bestScore) continue;
      best = shift;
      bestScore = value;
    }
  }
  return best;
}

}  // namespace

FoundShift searchShift(const FramePair& pair) {
  const int side = 2 * pair.squareSide();
  if (std::min(pair.picture.width(), pair.picture.height()) < 8 * side) return {};
  const Edges first(pair, pair.first, side, {});
  const Edges second(pair, pair.second, side, {});
  const Shift squares =
      bestAround({}, {first.columns, first.rows}, 1, [&](Shift shift) { return first.agreement(second, shift); });
  const auto likenessAt = [&](Shift offset) {
    return first.correlation(Edges(pair, pair.second, side, offset), squares);
  };
  Shift rest;
  for (const int step : {side / 2, side / 4, side / 8}) {
    if (step > 0) rest = bestAround(rest, {1, 1}, step, likenessAt);
  }
  return {{static_cast<float>(squares.x * side + rest.x), static_cast<float>(squares.y * side + rest.y)},
          likenessAt(rest)};
}

}  // namespace vkof::score
