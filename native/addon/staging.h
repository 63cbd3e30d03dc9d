#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "cpu/pixels.h"
#include "cpu/thread_pool.h"
#include "cpu/vectors.h"

namespace vkof::addon {

// As cpu::convertFrame, shared with the pool's threads. One core alone copies a frame in about the time that a fast
// engine takes over it, and the event loop has more to do than that.
inline void stageFrame(const cpu::FrameView& frame, cpu::PixelFormat target, uint8_t* out, cpu::ThreadPool& pool) {
  using cpu::PixelFormat;
  constexpr int kBands = 16;
  constexpr int64_t kPixelsWorthSharing = int64_t{1} << 20;
  // A chroma plane lies after the whole luma plane, so a band of rows cannot find its part.
  const bool planarSource = frame.format == PixelFormat::nv12 || frame.format == PixelFormat::i420;
  const bool touchesChroma = target == PixelFormat::nv12 || (planarSource && target != PixelFormat::gray);
  if (touchesChroma || int64_t{frame.width} * frame.height < kPixelsWorthSharing) {
    return cpu::convertFrame(frame, target, out);
  }
  pool.run(kBands, [&](int index, int /*thread*/) {
    const int top = frame.height * index / kBands;
    cpu::FrameView band = frame;
    band.data += frame.stride * top;
    band.height = frame.height * (index + 1) / kBands - top;
    cpu::convertFrame(band, target, out + cpu::rowBytes(target, frame.width) * top);
  });
}

// Encodes numbers as half floats or as S10.5, shared with the pool's threads.
inline void stageVectors(std::span<const float> numbers, bool half, uint8_t* out, cpu::ThreadPool& pool) {
  constexpr size_t kRun = size_t{1} << 16;
  pool.run(static_cast<int>((numbers.size() + kRun - 1) / kRun), [&](int index, int /*thread*/) {
    const size_t first = index * kRun;
    const size_t count = std::min(kRun, numbers.size() - first);
    if (half) {
      cpu::encodeHalf(numbers.data() + first, count, reinterpret_cast<uint16_t*>(out) + first);
    } else {
      cpu::encodeFixed5(numbers.data() + first, count, reinterpret_cast<int16_t*>(out) + first);
    }
  });
}

}  // namespace vkof::addon
