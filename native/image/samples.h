#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <variant>

namespace vkof::image {

using Samples =
    std::variant<std::span<const uint8_t>, std::span<const int8_t>, std::span<const uint16_t>, std::span<const int16_t>,
                 std::span<const uint32_t>, std::span<const int32_t>, std::span<const uint64_t>,
                 std::span<const int64_t>, std::span<const float>, std::span<const double>>;

struct Shape {
  int width = 0;
  int height = 0;
  int channels = 1;
};

// The values that an image uses.
struct Band {
  double low = 0;
  double high = 0;
  // Whether neighbouring samples are unrelated, as with the shutter closed.
  bool isNoise = false;
};

// Leaves out hot and dead pixels, fill values and NaN. An image of one value has no band.
std::optional<Band> measureBand(const Samples& samples, const Shape& shape);

// Maps `black` to 0, `white` to 255 and NaN to 0, rounding to nearest. Returns how many samples lay beyond the two.
size_t mapToBytes(const Samples& samples, double black, double white, uint8_t* bytes);

// Maps 16 to 0 and 235 to 255, in place, with the same result as ffmpeg's conversion to gray.
void expandLuma(std::span<uint8_t> samples);

// Widens samples of 1 to 16 bits, packed from the highest bit of each byte down. Each row starts on a new byte.
void unpackSamples(const uint8_t* packed, int bits, size_t rowSamples, size_t rows, uint16_t* samples);

// Widens 16-bit floats. Infinities become NaN.
void widenHalves(std::span<const uint16_t> halves, float* floats);

}  // namespace vkof::image
