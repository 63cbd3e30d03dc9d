// Pixel formats. These plain loops are left to the compiler's vectoriser.

VKOF_INLINE bool hasColorChannels(PixelFormat format) {
  return format != PixelFormat::gray && format != PixelFormat::nv12 && format != PixelFormat::i420;
}
VKOF_INLINE bool hasAlpha(PixelFormat format) { return format == PixelFormat::rgba || format == PixelFormat::bgra; }
VKOF_INLINE bool redIsFirst(PixelFormat format) { return format == PixelFormat::rgb || format == PixelFormat::rgba; }

// BT.601's weights in 256ths.
template <int Bytes>
VKOF_INLINE void lumaOfRun(const uint8_t* __restrict pixels, ptrdiff_t width, bool redFirst, uint8_t* __restrict out) {
  const uint16_t firstWeight = redFirst ? 77 : 29;
  const uint16_t thirdWeight = redFirst ? 29 : 77;
  for (ptrdiff_t x = 0; x < width; ++x) {
    const uint8_t* pixel = pixels + x * Bytes;
    if constexpr (Bytes == 4) {
      uint16_t low;
      uint16_t high;
      std::memcpy(&low, pixel, 2);
      std::memcpy(&high, pixel + 2, 2);
      out[x] =
          static_cast<uint16_t>((low & 0xFF) * firstWeight + (low >> 8) * 150 + (high & 0xFF) * thirdWeight + 128) >> 8;
    } else {
      out[x] = static_cast<uint16_t>(pixel[0] * firstWeight + pixel[1] * 150 + pixel[2] * thirdWeight + 128) >> 8;
    }
  }
}

template <int Bytes>
void lumaOf(const uint8_t* pixels, ptrdiff_t width, bool redFirst, uint8_t* out) {
  inRuns(width, [&](ptrdiff_t x, auto count) {
    prefetchBeyond(pixels + x * Bytes, count * Bytes);
    prefetchBeyond(out + x, count);
    lumaOfRun<Bytes>(pixels + x * Bytes, count, redFirst, out + x);
  });
}

const uint8_t* grayRow(const FrameView& frame, int y, uint8_t* buffer) {
  const uint8_t* row = frame.data + frame.stride * y;
  if (!hasColorChannels(frame.format)) return row;
  (hasAlpha(frame.format) ? lumaOf<4> : lumaOf<3>)(row, frame.width, redIsFirst(frame.format), buffer);
  return buffer;
}

// Writes four bytes a pixel from the given channels of the source.
template <int Bytes, int First, int Second, int Third>
void reorder(const uint8_t* __restrict pixels, ptrdiff_t width, uint8_t* __restrict out) {
  for (ptrdiff_t x = 0; x < width; ++x) {
    out[4 * x] = pixels[x * Bytes + First];
    out[4 * x + 1] = pixels[x * Bytes + Second];
    out[4 * x + 2] = pixels[x * Bytes + Third];
    out[4 * x + 3] = Bytes == 4 ? pixels[x * Bytes + 3] : 255;
  }
}

void colorRow(const FrameView& frame, int y, PixelFormat target, uint8_t* out) {
  const uint8_t* row = frame.data + frame.stride * y;
  const bool sameOrder = redIsFirst(frame.format) == redIsFirst(target);
  if (frame.format == target) {
    copyBytes(row, static_cast<size_t>(frame.width) * 4, out);
  } else if (!hasColorChannels(frame.format)) {
    reorder<1, 0, 0, 0>(row, frame.width, out);
  } else if (hasAlpha(frame.format)) {
    reorder<4, 2, 1, 0>(row, frame.width, out);
  } else {
    (sameOrder ? reorder<3, 0, 1, 2> : reorder<3, 2, 1, 0>)(row, frame.width, out);
  }
}
