#include "cpu/pixels.h"

#include <cstring>

#include "cpu/kernels.h"
#include "cpu/prefetch.h"

namespace vkof::cpu {

namespace {

size_t half(size_t count) { return (count + 1) / 2; }

void writeLuma(const FrameView& frame, uint8_t* out) {
  const size_t width = frame.width;
  if (frame.stride == width) {
    copyBytes(frame.data, width * frame.height, out);
    return;
  }
  const Kernels& kernels = bestKernels();
  for (int y = 0; y < frame.height; ++y, out += width) {
    const uint8_t* row = kernels.grayRow(frame, y, out);
    if (row != out) copyBytes(row, width, out);
  }
}

void writeChroma(const FrameView& frame, uint8_t* out) {
  const size_t columns = half(frame.width);
  const size_t rows = half(frame.height);
  const size_t stride = half(frame.stride);
  if (frame.format != PixelFormat::nv12 && frame.format != PixelFormat::i420) {
    std::memset(out, 128, 2 * columns * rows);
    return;
  }
  const uint8_t* chroma = frame.data + frame.stride * frame.height;
  for (size_t y = 0; y < rows; ++y, out += 2 * columns) {
    if (frame.format == PixelFormat::nv12) {
      copyBytes(chroma + 2 * stride * y, 2 * columns, out);
      continue;
    }
    for (size_t x = 0; x < columns; ++x) {
      out[2 * x] = chroma[stride * y + x];
      out[2 * x + 1] = chroma[stride * (rows + y) + x];
    }
  }
}

}  // namespace

// Wide vectors would copy no faster, and AVX-512 lowers the clock for the script that runs next.
void copyBytes(const uint8_t* from, size_t count, uint8_t* out) {
  size_t done = 0;
  for (; done + kCacheLine <= count; done += kCacheLine) {
    prefetchBeyond(from + done, kCacheLine);
    prefetchBeyond(out + done, kCacheLine);
    std::memcpy(out + done, from + done, kCacheLine);
  }
  std::memcpy(out + done, from + done, count - done);
}

size_t rowBytes(PixelFormat format, int width) {
  const size_t pixels = width;
  if (format == PixelFormat::rgb || format == PixelFormat::bgr) return pixels * 3;
  return format == PixelFormat::rgba || format == PixelFormat::bgra ? pixels * 4 : pixels;
}

size_t frameBytes(PixelFormat format, int width, int height, size_t stride) {
  if (format != PixelFormat::nv12 && format != PixelFormat::i420)
    return stride * (height - 1) + rowBytes(format, width);
  return stride * height + 2 * half(stride) * half(height);
}

void convertFrame(const FrameView& frame, PixelFormat target, uint8_t* out) {
  if (target == PixelFormat::bgra || target == PixelFormat::rgba) {
    const Kernels& kernels = bestKernels();
    for (int y = 0; y < frame.height; ++y) kernels.colorRow(frame, y, target, out + rowBytes(target, frame.width) * y);
    return;
  }
  writeLuma(frame, out);
  if (target == PixelFormat::nv12) writeChroma(frame, out + static_cast<size_t>(frame.width) * frame.height);
}

}  // namespace vkof::cpu
