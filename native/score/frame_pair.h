#pragma once

#include <algorithm>

#include "score/views.h"

namespace vkof::score {

// Two frames, which are compared through the means of small squares. That evens out noise and the frames' size.
struct FramePair {
  Gray first;
  Gray second;
  Area picture;

  // The side of a square, such that the picture has about 64 by 64 of them.
  [[nodiscard]] int squareSide() const {
    constexpr int kSquares = 64;
    const int side = static_cast<int>(std::sqrt(picture.width() * picture.height())) / kSquares;
    return std::clamp(side, 1, std::min(picture.width(), picture.height()));
  }

  // The mean of the square whose corner is at x, y, or of the nearest one within the picture.
  [[nodiscard]] float square(const Gray& frame, int x, int y, int side) const {
    const int left = std::clamp(x, picture.left, picture.right - side);
    const int top = std::clamp(y, picture.top, picture.bottom - side);
    int sum = 0;
    for (int row = top; row < top + side; ++row) {
      const uint8_t* pixels = frame.row(row) + left;
      for (int at = 0; at < side; ++at) sum += pixels[at];
    }
    return static_cast<float>(sum) / static_cast<float>(side * side);
  }
};

}  // namespace vkof::score
