#pragma once

#include <cstdint>

#include "cpu/pixels.h"
#include "cpu/thread_pool.h"

namespace vkof::addon {

// As cpu::convertFrame, shared with a thread of the pool. One core alone copies a frame in about the time that a fast
// engine takes over it, and the event loop has more to do than that.
inline void stageFrame(const cpu::FrameView& frame, cpu::PixelFormat target, uint8_t* out) {
  using cpu::PixelFormat;
  constexpr int kThreads = 2;
  constexpr int kBands = 16;
  constexpr int64_t kPixelsWorthSharing = int64_t{1} << 20;
  // A chroma plane lies after the whole luma plane, so a band of rows cannot find its part.
  const bool planarSource = frame.format == PixelFormat::nv12 || frame.format == PixelFormat::i420;
  const bool touchesChroma = target == PixelFormat::nv12 || (planarSource && target != PixelFormat::gray);
  if (touchesChroma || int64_t{frame.width} * frame.height < kPixelsWorthSharing) {
    return cpu::convertFrame(frame, target, out);
  }
  cpu::ThreadPool(kThreads).run(kBands, [&](int index, int /*thread*/) {
    const int top = frame.height * index / kBands;
    cpu::FrameView band = frame;
    band.data += frame.stride * top;
    band.height = frame.height * (index + 1) / kBands - top;
    cpu::convertFrame(band, target, out + cpu::rowBytes(target, frame.width) * top);
  });
}

}  // namespace vkof::addon
