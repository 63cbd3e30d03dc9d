#include "image/canvas.h"

#include <algorithm>

namespace vkof::image {

namespace {

constexpr size_t kPixelBytes = 4;
constexpr size_t kAlpha = 3;

void blendPixel(uint8_t* below, const uint8_t* above) {
  if (above[kAlpha] == 0) return;
  const unsigned aboveWeight = above[kAlpha] * 255U;
  const unsigned belowWeight = below[kAlpha] * (255U - above[kAlpha]);
  const unsigned total = aboveWeight + belowWeight;
  for (size_t channel = 0; channel < kAlpha; ++channel) {
    const unsigned sum = above[channel] * aboveWeight + below[channel] * belowWeight;
    below[channel] = static_cast<uint8_t>((sum + total / 2) / total);
  }
  below[kAlpha] = static_cast<uint8_t>((total + 127) / 255);
}

}  // namespace

void drawPatch(uint8_t* canvas, size_t canvasWidth, const Rectangle& area, const uint8_t* patch, bool blends) {
  const size_t rowBytes = area.width * kPixelBytes;
  for (size_t row = 0; row < area.height; ++row) {
    uint8_t* target = canvas + ((area.y + row) * canvasWidth + area.x) * kPixelBytes;
    if (patch == nullptr) {
      std::fill_n(target, rowBytes, uint8_t{0});
    } else if (blends) {
      for (size_t at = 0; at < rowBytes; at += kPixelBytes) blendPixel(target + at, patch + row * rowBytes + at);
    } else {
      std::copy_n(patch + row * rowBytes, rowBytes, target);
    }
  }
}

}  // namespace vkof::image
