#pragma once

#include <cstddef>
#include <cstdint>

// The canvas of an animation: RGBA pixels whose colours are not multiplied by alpha.
namespace vkof::image {

struct Rectangle {
  size_t x = 0;
  size_t y = 0;
  size_t width = 0;
  size_t height = 0;
};

// Replaces `area` with the RGBA pixels of `patch`, or with `blends` lays them over it. No patch clears the area.
void drawPatch(uint8_t* canvas, size_t canvasWidth, const Rectangle& area, const uint8_t* patch, bool blends);

}  // namespace vkof::image
