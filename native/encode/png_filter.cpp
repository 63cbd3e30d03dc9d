#include "encode/png_filter.h"

#include <algorithm>

#include "cpu/wide_vectors.h"

namespace vkof::encode {

namespace {

constexpr uint8_t kPaeth = 4;

inline int16_t magnitude(int16_t value) { return std::max(value, static_cast<int16_t>(-value)); }

// `step` is the bytes of a pixel.
void filterRow(const uint8_t* row, const uint8_t* above, size_t length, size_t step, uint8_t* out) {
  for (size_t i = 0; i < step; ++i) out[i] = row[i] - above[i];
  for (size_t i = step; i < length; ++i) {
    const int16_t left = row[i - step];
    const int16_t up = above[i];
    const int16_t corner = above[i - step];
    const int16_t leftError = magnitude(static_cast<int16_t>(up - corner));
    const int16_t upError = magnitude(static_cast<int16_t>(left - corner));
    const int16_t cornerError = magnitude(static_cast<int16_t>(left + up - 2 * corner));
    const int16_t other = upError <= cornerError ? up : corner;
    out[i] = static_cast<uint8_t>(row[i] - (leftError <= std::min(upError, cornerError) ? left : other));
  }
}

}  // namespace

PngFilter::PngFilter(int width, size_t pixelBytes, const Sink& sink)
    : pixelBytes_(pixelBytes), sink_(sink), above_(pixelBytes * width), filtered_(1 + above_.size(), kPaeth) {}

void PngFilter::addBand(const uint8_t* pixels, int rows) {
  const uint8_t* above = above_.data();
  for (int y = 0; y < rows; ++y, above = pixels, pixels += above_.size()) {
    cpu::withWideVectors([&] { filterRow(pixels, above, above_.size(), pixelBytes_, filtered_.data() + 1); });
    sink_(filtered_);
  }
  std::copy_n(above, above_.size(), above_.data());
}

}  // namespace vkof::encode
