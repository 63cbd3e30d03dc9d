#pragma once

#include <cstddef>
#include <cstdint>

namespace vkof::cpu {

// In the order of FRAME_FORMATS in lib/field/frame.ts.
enum class PixelFormat { gray, rgb, bgr, rgba, bgra, nv12, i420 };

// Chroma planes follow the luma plane, in ceil(height / 2) rows of ceil(stride / 2) samples (pairs, for nv12).
struct FrameView {
  const uint8_t* data = nullptr;
  int width = 0;
  int height = 0;
  size_t stride = 0;
  PixelFormat format = PixelFormat::gray;
};

// The bytes of one row of the first plane, without padding.
size_t rowBytes(PixelFormat format, int width);

// The bytes that a frame occupies. The last row of an interleaved frame needs no padding.
size_t frameBytes(PixelFormat format, int width, int height, size_t stride);

// Writes the frame without padding as gray, bgra, rgba or nv12. Never reads `out`, which may be write-combined.
// Between RGB and YUV only the luma carries over.
void convertFrame(const FrameView& frame, PixelFormat target, uint8_t* out);

// Like memcpy, and quicker where neither side is in the cache.
void copyBytes(const uint8_t* from, size_t count, uint8_t* out);

}  // namespace vkof::cpu
