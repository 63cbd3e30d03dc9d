#include "score/picture_area.h"

#include <algorithm>
#include <array>

namespace vkof::score {

namespace {

// In gray levels. Video's black is 16, and compression leaves ripples beside the picture.
constexpr int kBrightestBar = 32;
// Pixels of a line that are averaged, so that noise does not end a bar.
constexpr int kRun = 8;
// The lines that resizing and compression blur a bar's edge over.
constexpr int kEdge = 2;

// The rows or the columns of a frame, counted from one side.
struct Lines {
  const uint8_t* first;
  ptrdiff_t along;
  ptrdiff_t inwards;
  int length;
  int count;

  [[nodiscard]] Lines fromOtherSide() const { return {first + (count - 1) * inwards, along, -inwards, length, count}; }

  [[nodiscard]] float litShare(int line) const {
    const int runs = length / kRun;
    const uint8_t* pixels = first + line * inwards;
    int lit = 0;
    for (int run = 0; run < runs; ++run) {
      int sum = 0;
      for (int at = run * kRun; at < (run + 1) * kRun; ++at) sum += pixels[at * along];
      lit += sum > kRun * kBrightestBar ? 1 : 0;
    }
    return static_cast<float>(lit) / static_cast<float>(std::max(runs, 1));
  }

  [[nodiscard]] int darkLines() const {
    constexpr float kStrays = 0.03F;
    int depth = 0;
    while (depth < count / 2 - 1 && litShare(depth) <= kStrays) ++depth;
    return depth;
  }
};

struct Margin {
  int depth;
  // It ends at a long straight edge that stays where it is, which a night sky does not.
  bool isBar;
};

Margin darkMargin(const Lines& first, const Lines& second) {
  constexpr float kLongEdge = 0.4F;
  const int depth = first.darkLines();
  const int later = second.darkLines();
  const bool isBar = depth > 0 && depth == later && first.litShare(depth + kEdge) > kLongEdge;
  return {std::min(depth, later), isBar};
}

// Bars come in twos, so one with a clear edge vouches for one that borders on a dark part of the picture.
std::array<int, 2> barDepths(const Lines& first, const Lines& second) {
  const Margin start = darkMargin(first, second);
  const Margin end = darkMargin(first.fromOtherSide(), second.fromOtherSide());
  const auto depth = [](Margin own, Margin other) {
    const bool mirrors = other.isBar && own.depth + kEdge >= other.depth;
    return mirrors ? std::min(own.depth, other.depth + kEdge) : own.isBar ? own.depth : 0;
  };
  return {depth(start, end), depth(end, start)};
}

}  // namespace

Area findPicture(const Gray& first, const Gray& second) {
  const auto rows = [](const Gray& frame) { return Lines{frame.data, 1, frame.stride, frame.width, frame.height}; };
  const auto columns = [](const Gray& frame, int top, int bottom) {
    return Lines{frame.row(top), frame.stride, 1, bottom - top, frame.width};
  };
  const auto [top, below] = barDepths(rows(first), rows(second));
  const int bottom = first.height - below;
  const auto [left, beside] = barDepths(columns(first, top, bottom), columns(second, top, bottom));
  return {left, top, first.width - beside, bottom};
}

}  // namespace vkof::score
