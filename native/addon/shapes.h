#pragma once

#include <napi.h>

#include <cstddef>
#include <span>

// The sizes of frames and fields, as arguments.
namespace vkof::addon {

// A frame's size, and the side of a field's cells.
struct Shape {
  int width;
  int height;
  int grid;

  [[nodiscard]] Shape atGrid(int other) const { return {width, height, other}; }
  [[nodiscard]] size_t cells() const;
};

int toGrid(const Napi::Value& value);

// The width, height and grid that start at argument `first`.
Shape toShape(const Napi::CallbackInfo& info, size_t first);

// An x, y pair for each cell, valid until a script next runs.
std::span<float> toVectors(const Napi::Value& value, const Shape& shape);

}  // namespace vkof::addon
