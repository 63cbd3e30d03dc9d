#include "cpu/warp.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "cpu/field_bands.h"

namespace vkof::cpu {

namespace {

// Weights have this many bits, so that a sample times two of them fits in an int.
constexpr int kWeightBits = 11;
constexpr int kWhole = 1 << kWeightBits;

struct WarpedPlane {
  const uint8_t* source;
  size_t stride;
  int width;
  int height;
  int channels;
  int step;  // Frame pixels a side that one of its pixels covers.
  uint8_t* out;
};

std::vector<WarpedPlane> planesOf(const FrameView& frame, uint8_t* out) {
  const auto channels = static_cast<int>(rowBytes(frame.format, 1));
  std::vector<WarpedPlane> planes{{frame.data, frame.stride, frame.width, frame.height, channels, 1, out}};
  const int chromaPlanes = frame.format == PixelFormat::i420 ? 2 : frame.format == PixelFormat::nv12 ? 1 : 0;
  for (int index = 0; index < chromaPlanes; ++index) {
    const WarpedPlane last = planes.back();
    const int interleaved = 2 / chromaPlanes;
    planes.push_back({last.source + last.stride * last.height, (frame.stride + 1) / 2 * interleaved,
                      divideUp(frame.width, 2), divideUp(frame.height, 2), interleaved, 2,
                      last.out + static_cast<size_t>(last.width) * last.height * last.channels});
  }
  return planes;
}

// Where `pixel` lands along a side of `size` pixels, in fixed point.
int destination(int pixel, float motion, int size) {
  constexpr float kFarthest = 1 << 15;
  const float scaled = std::clamp(motion, -kFarthest, kFarthest) * kWhole;
  return std::clamp(pixel * kWhole + static_cast<int>(scaled + std::copysign(0.5F, scaled)), 0, (size - 1) * kWhole);
}

// The plane is a copy, as the compiler must otherwise assume that each byte written changes it.
template <int Channels>
void warpRow(const WarpedPlane plane, int y, const float* vectors) {
  const float scale = 1.0F / static_cast<float>(plane.step);
  uint8_t* out = plane.out + static_cast<size_t>(y) * plane.width * Channels;
  for (int x = 0; x < plane.width; ++x, vectors += ptrdiff_t{2} * plane.step, out += Channels) {
    const bool known = std::isfinite(vectors[0] + vectors[1]);
    const int column = destination(x, known ? vectors[0] * scale : 0, plane.width);
    const int row = destination(y, known ? vectors[1] * scale : 0, plane.height);
    const int across = column & (kWhole - 1);
    const int down = row & (kWhole - 1);
    // A neighbour of no weight is not read, as it may lie outside the frame.
    const uint8_t* upper = plane.source + (row >> kWeightBits) * plane.stride + (column >> kWeightBits) * Channels;
    const uint8_t* lower = upper + (down > 0 ? plane.stride : 0);
    const int right = across > 0 ? Channels : 0;
    for (int channel = 0; channel < Channels; ++channel) {
      const int top = upper[channel] * kWhole + (upper[channel + right] - upper[channel]) * across;
      const int bottom = lower[channel] * kWhole + (lower[channel + right] - lower[channel]) * across;
      const int value = top * kWhole + (bottom - top) * down;
      out[channel] = static_cast<uint8_t>((value + kWhole * kWhole / 2) >> (2 * kWeightBits));
    }
  }
}

}  // namespace

void warp(const FrameView& frame, const float* cells, int grid, uint8_t* out, ThreadPool& threads) {
  constexpr decltype(&warpRow<1>) kByChannels[] = {warpRow<1>, warpRow<2>, warpRow<3>, warpRow<4>};
  const std::vector<WarpedPlane> planes = planesOf(frame, out);
  std::vector<FieldBands> fields;
  fields.reserve(threads.threads());
  for (int thread = 0; thread < threads.threads(); ++thread)
    fields.emplace_back(cells, frame.width, frame.height, grid);

  threads.run(divideUp(frame.height, kBandRows), [&](int band, int thread) {
    const int top = band * kBandRows;
    const int rows = std::min(kBandRows, frame.height - top);
    const float* vectors = fields[thread].rows(top, rows);
    for (const WarpedPlane& plane : planes) {
      for (int row = 0; row < rows; row += plane.step) {
        kByChannels[plane.channels - 1](plane, (top + row) / plane.step, vectors + size_t{2} * frame.width * row);
      }
    }
  });
}

}  // namespace vkof::cpu
