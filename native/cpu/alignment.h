#pragma once

#include <cmath>

namespace vkof::cpu {

struct Motion {
  float x = 0;
  float y = 0;

  Motion operator+(Motion other) const { return {x + other.x, y + other.y}; }
  Motion operator-(Motion other) const { return {x - other.x, y - other.y}; }
  Motion operator*(float scale) const { return {x * scale, y * scale}; }
  [[nodiscard]] float dot(Motion other) const { return x * other.x + y * other.y; }
  [[nodiscard]] float length() const { return std::sqrt(dot(*this)); }
};

// How a block of one frame compares with its place in the other, apart from a change of brightness. The members are
// the covariances, in square gray levels, of the block's slopes (x, y) and of the change between the frames (t).
struct Alignment {
  float xx = 0, xy = 0, yy = 0, xt = 0, yt = 0, tt = 0;

  [[nodiscard]] float texture() const { return xx + yy; }

  // The variance of the change that a small move would cause.
  [[nodiscard]] float changeFrom(Motion move) const {
    return move.x * (move.x * xx + 2 * move.y * xy) + move.y * move.y * yy;
  }

  // The small move that leaves the least change. It has no part along an edge.
  [[nodiscard]] Motion step() const {
    const float damping = 0.01F * texture() + 1e-3F;
    const float a = xx + damping;
    const float b = yy + damping;
    return Motion{xy * yt - b * xt, xy * xt - a * yt} * (1 / (a * b - xy * xy));
  }

  void add(const Alignment& other, float weight) {
    xx += other.xx * weight;
    xy += other.xy * weight;
    yy += other.yy * weight;
    xt += other.xt * weight;
    yt += other.yt * weight;
    tt += other.tt * weight;
  }
};

}  // namespace vkof::cpu
