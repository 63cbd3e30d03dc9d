#include "addon/shapes.h"

#include <bit>

#include "addon/arguments.h"
#include "cpu/plane.h"

namespace vkof::addon {

size_t Shape::cells() const { return static_cast<size_t>(cpu::divideUp(width, grid)) * cpu::divideUp(height, grid); }

int toGrid(const Napi::Value& value) {
  const auto grid = static_cast<unsigned>(toInteger(value, 1, 8));
  require(value.Env(), std::has_single_bit(grid), "a grid must be 1, 2, 4 or 8");
  return static_cast<int>(grid);
}

Shape toShape(const Napi::CallbackInfo& info, size_t first) {
  constexpr int kMaxSide = 16384;
  constexpr size_t kMaxPixels = size_t{1} << 26;
  const Shape shape{static_cast<int>(toInteger(info[first], 1, kMaxSide)),
                    static_cast<int>(toInteger(info[first + 1], 1, kMaxSide)), toGrid(info[first + 2])};
  require(info.Env(), shape.atGrid(1).cells() <= kMaxPixels, "a frame has too many pixels");
  return shape;
}

std::span<float> toVectors(const Napi::Value& value, const Shape& shape) {
  const auto vectors = toFloats(value);
  require(value.Env(), vectors.size() == 2 * shape.cells(), "a field has the wrong size");
  return vectors;
}

}  // namespace vkof::addon
