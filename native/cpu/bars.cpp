#include "cpu/bars.h"

#include <algorithm>

namespace vkof::cpu {

namespace {

// In gray levels. Video's black is 16, and compression leaves ripples beside the picture.
constexpr int kBrightestBar = 32;
constexpr float kRipple = 3;

// A bar's pixels, of which the first is at a side of the frame.
struct Lines {
  const uint16_t* first;
  ptrdiff_t along;
  ptrdiff_t inwards;
  int length;
  int count;
};

// How many lines are dark and as even as `spread`. A picture that merely fades to black has no bar: after a bar comes
// a line in which a quarter of the pixels differ from it.
int barDepth(const Lines& lines, int spread) {
  const int black = *lines.first;
  if (black > kBrightestBar * kGrayUnit) return 0;
  const auto unlike = [&](int line, int enough) {
    const uint16_t* pixel = lines.first + line * lines.inwards;
    int found = 0;
    for (int at = 0; at < lines.length && found < enough; ++at, pixel += lines.along) {
      found += std::abs(*pixel - black) > spread ? 1 : 0;
    }
    return found == enough;
  };
  int depth = 0;
  // A few pixels may stand out by chance.
  while (depth < lines.count / 2 && !unlike(depth, lines.length / 64 + 1)) ++depth;
  // The pyramid blurs the edge, and ripples come before it.
  return depth > 0 && unlike(std::min(depth + 3, lines.count - 1), lines.length / 4 + 1) ? depth : 0;
}

}  // namespace

void stillBars(const Image& first, const Image& second, float noise, const FinestFlow& flow) {
  const int spread = static_cast<int>((kRipple + 4 * std::min(noise, 8.0F)) * kGrayUnit);
  const int width = first.width;
  const int height = first.height;
  const ptrdiff_t down = first.stride;
  const auto depth = [&](ptrdiff_t corner, ptrdiff_t along, ptrdiff_t inwards, int length, int count) {
    const int own = barDepth({first.data + corner, along, inwards, length, count}, spread);
    // An edge that moves belongs to the picture. The line after the bar's last is blurred with it.
    const bool stays =
        own > 0 && std::abs(barDepth({second.data + corner, along, inwards, length, count}, spread) - own) <= 1;
    return stays ? own + 1 : 0;
  };
  const int top = depth(0, 1, down, width, height);
  const int bottom = depth((height - 1) * down, 1, -down, width, height);
  const int left = depth(0, down, 1, height, width);
  const int right = depth(width - 1, down, -1, height, width);
  for (int y = 0; y < height; ++y) {
    flow.fill(0, y < top || y >= height - bottom ? width : left, y, {});
    flow.fill(width - right, width, y, {});
  }
}

}  // namespace vkof::cpu
