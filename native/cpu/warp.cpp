#include "cpu/warp.h"

#include <algorithm>
#include <bit>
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

// Where `pixel` lands along a side of `size` pixels, in fixed point. It is written so that loops over it vectorise.
int destination(int pixel, float motion, bool known, int size) {
  constexpr int32_t kSign = INT32_MIN;
  constexpr auto kFarthest = std::bit_cast<int32_t>(32768.0F);
  const int32_t bits = std::bit_cast<int32_t>(motion) & -static_cast<int32_t>(known);
  const int length = (static_cast<int>(std::bit_cast<float>(std::min(bits & ~kSign, kFarthest)) * 2 * kWhole) + 1) >> 1;
  return std::min(std::max(pixel * kWhole + (bits < 0 ? -length : length), 0), (size - 1) * kWhole);
}

template <int Channels>
void interpolate(const uint8_t* source, size_t stride, int column, int row, uint8_t* out) {
  const int across = column & (kWhole - 1);
  const int down = row & (kWhole - 1);
  // A neighbour of no weight is not read, as it may lie outside the frame.
  const size_t left = static_cast<size_t>(column >> kWeightBits) * Channels;
  const size_t right = static_cast<size_t>((column + kWhole - 1) >> kWeightBits) * Channels;
  const uint8_t* upper = source + (row >> kWeightBits) * stride;
  const uint8_t* lower = source + ((row + kWhole - 1) >> kWeightBits) * stride;
  for (size_t channel = 0; channel < Channels; ++channel) {
    const int top = upper[left + channel] * (kWhole - across) + upper[right + channel] * across;
    const int bottom = lower[left + channel] * (kWhole - across) + lower[right + channel] * across;
    const int value = top * (kWhole - down) + bottom * down;
    out[channel] = static_cast<uint8_t>((value + kWhole * kWhole / 2) >> (2 * kWeightBits));
  }
}

// The plane is a copy, as the compiler must otherwise assume that each byte written changes it.
template <int Channels, int Step>
void warpRow(const WarpedPlane plane, int y, const float* vectors) {
  constexpr int kRun = 256;
  uint8_t* out = plane.out + static_cast<size_t>(y) * plane.width * Channels;
  for (int start = 0; start < plane.width; start += kRun) {
    const int count = std::min(kRun, plane.width - start);
    const float* run = vectors + ptrdiff_t{2} * Step * start;
    int columns[kRun];
    int rows[kRun];
    for (int x = 0; x < count; ++x) {
      const float u = run[ptrdiff_t{2} * Step * x] / Step;
      const float v = run[ptrdiff_t{2} * Step * x + 1] / Step;
      const bool known = std::isfinite(u + v);
      columns[x] = destination(start + x, u, known, plane.width);
      rows[x] = destination(y, v, known, plane.height);
    }
    for (int x = 0; x < count; ++x, out += Channels) {
      interpolate<Channels>(plane.source, plane.stride, columns[x], rows[x], out);
    }
  }
}

decltype(&warpRow<1, 1>) rowWarper(const WarpedPlane& plane) {
  if (plane.step == 2) return plane.channels == 1 ? warpRow<1, 2> : warpRow<2, 2>;
  if (plane.channels == 1) return warpRow<1, 1>;
  return plane.channels == 3 ? warpRow<3, 1> : warpRow<4, 1>;
}

}  // namespace

void warp(const FrameView& frame, const float* cells, int grid, uint8_t* out, const Kernels& kernels,
          ThreadPool& threads) {
  const std::vector<WarpedPlane> planes = planesOf(frame, out);
  std::vector<FieldBands> fields;
  fields.reserve(threads.threads());
  for (int thread = 0; thread < threads.threads(); ++thread) {
    fields.emplace_back(cells, frame.width, frame.height, grid, kernels);
  }

  threads.run(divideUp(frame.height, kBandRows), [&](int band, int thread) {
    const int top = band * kBandRows;
    const int rows = std::min(kBandRows, frame.height - top);
    const float* vectors = fields[thread].rows(top, rows);
    for (const WarpedPlane& plane : planes) {
      for (int row = 0; row < rows; row += plane.step) {
        rowWarper(plane)(plane, (top + row) / plane.step, vectors + size_t{2} * frame.width * row);
      }
    }
  });
}

}  // namespace vkof::cpu
