// The pyramid's images and their features. The plain loops here are left to the compiler's vectoriser.

void widenRow(const uint8_t* __restrict gray, int width, uint16_t* __restrict out) {
  for (int x = 0; x < width; ++x) out[x] = static_cast<uint16_t>(gray[x] * kGrayUnit);
  extendRow(out, width, kImageMargin);
}

VKOF_INLINE void averageSquares(const uint8_t* __restrict upper, const uint8_t* __restrict lower, ptrdiff_t count,
                                uint8_t* __restrict out) {
  for (ptrdiff_t x = 0; x < count; ++x) {
    uint16_t a;
    uint16_t b;
    std::memcpy(&a, upper + 2 * x, 2);
    std::memcpy(&b, lower + 2 * x, 2);
    out[x] = static_cast<uint8_t>(static_cast<uint16_t>((a & 0xFF) + (a >> 8) + (b & 0xFF) + (b >> 8) + 2) >> 2);
  }
}

void halveGrayRows(const uint8_t* upper, const uint8_t* lower, int width, uint8_t* out) {
  // Rows are read two at a time, so what comes next lies a row beyond each.
  const ptrdiff_t step = lower > upper ? lower - upper : 0;
  inRuns(width / 2, [&](ptrdiff_t x, auto count) {
    prefetchBeyond(lower + 2 * x, 2 * count);
    prefetchBeyond(lower + 2 * x, 2 * count, step);
    prefetchBeyond(out + x, count);
    averageSquares(upper + 2 * x, lower + 2 * x, count, out + x);
  });
  if (width % 2 != 0) out[width / 2] = static_cast<uint8_t>((upper[width - 1] + lower[width - 1] + 1) / 2);
}

// The taps [1 3 3 1] / 8, arranged to stay within 16 bits.
VKOF_INLINE uint16_t binomial(uint16_t a, uint16_t b, uint16_t c, uint16_t d) {
  const auto inner = static_cast<uint16_t>(b + c);
  const auto mean = static_cast<uint16_t>(static_cast<uint16_t>(a + d + inner) >> 1);
  return static_cast<uint16_t>(static_cast<uint16_t>(mean + inner + 2) >> 2);
}

// Blurs each way, which moves a pixel's centre down and right by a half.
template <typename Pixel>
void blurRow(const View<Pixel>& image, int y, int width, uint16_t* __restrict column, uint16_t* __restrict out) {
  const Pixel* a = image.nearestRow(y - 1);
  const Pixel* b = image.nearestRow(y);
  const Pixel* c = image.nearestRow(y + 1);
  const Pixel* d = image.nearestRow(y + 2);
  const int span = roundUp(width, 32);
  if constexpr (sizeof(Pixel) == 1) {
    inRuns(span, [&](ptrdiff_t first, auto count) {
      prefetchAt(image, static_cast<int>(first), y + 4);
      prefetchBeyond(out + first, 2 * count);
      for (ptrdiff_t x = first; x < first + count; ++x)
        column[x] = static_cast<uint16_t>(a[x] + d[x] + (b[x] + c[x]) * 3);
    });
  } else {
    for (int x = 0; x < span; ++x) column[x] = binomial(a[x], b[x], c[x], d[x]);
  }
  extendRow(column, image.width, 3);
  for (int x = 0; x < span; ++x) {
    // Bytes need no scaling, as the taps of both passes multiply to kGrayUnit.
    out[x] = sizeof(Pixel) == 1 ? static_cast<uint16_t>(column[x - 1] + column[x + 2] + (column[x] + column[x + 1]) * 3)
                                : binomial(column[x - 1], column[x], column[x + 1], column[x + 2]);
  }
}

template <typename Pixel>
void halve(const View<Pixel>& image, const Halves& result, Rows rows, void* scratch) {
  const ptrdiff_t width = result.half.width;
  uint16_t* column = static_cast<uint16_t*>(scratch) + 32;
  uint16_t* spare = column + roundUp(2 * result.half.width, 32) + 32;
  const bool keep = result.blurred.data != nullptr;
  for (int y = rows.begin; y < rows.end; ++y) {
    uint16_t* blurred = keep ? result.blurred.row(2 * y) : spare;
    blurRow(image, 2 * y, 2 * width, column, blurred);
    if (keep) blurRow(image, 2 * y + 1, 2 * width, column, result.blurred.row(2 * y + 1));
    uint16_t* __restrict out = result.half.row(y);
    for (ptrdiff_t x = 0, span = roundUp(width, 32); x < span; ++x) out[x] = blurred[2 * x];
    extendRow(out, width, kImageMargin);
  }
}

// The taps [1 2 1], and a cubic interpolation halfway between two results of those. Both sum to 128.
VKOF_INLINE int32_t blurredAt(int32_t before, int32_t own, int32_t after) { return (before + 2 * own + after) * 32; }
VKOF_INLINE int32_t blurredBetween(int32_t inner, int32_t middle, int32_t outer) {
  return inner * 54 + middle * 13 - outer * 3;
}

void doubleRow(const int32_t* __restrict in, ptrdiff_t width, uint16_t* __restrict out) {
  const auto scaled = [](int32_t sum) { return static_cast<uint16_t>((sum < 0 ? 0 : sum + (1 << 13)) >> 14); };
  for (ptrdiff_t x = 0; x < width; ++x) {
    out[2 * x] = scaled(blurredAt(in[x - 1], in[x], in[x + 1]));
    out[2 * x + 1] = scaled(blurredBetween(in[x] + in[x + 1], in[x - 1] + in[x + 2], in[x - 2] + in[x + 3]));
  }
}

void doubleImage(const Image& image, const Doubles& result, Rows rows, void* scratch) {
  const ptrdiff_t width = image.width;
  int32_t* __restrict column = static_cast<int32_t*>(scratch) + kImageMargin;
  for (int y = rows.begin; y < rows.end; ++y) {
    const uint16_t* in[6];
    for (int tap = 0; tap < 6; ++tap) in[tap] = image.nearestRow(y - 2 + tap);
    for (ptrdiff_t x = -2; x < width + 3; ++x) column[x] = blurredAt(in[1][x], in[2][x], in[3][x]);
    uint16_t* whole = result.doubled.row(2 * y);
    doubleRow(column, width, whole);
    for (ptrdiff_t x = -2; x < width + 3; ++x) {
      column[x] = blurredBetween(in[2][x] + in[3][x], in[1][x] + in[4][x], in[0][x] + in[5][x]);
    }
    doubleRow(column, width, result.doubled.row(2 * y + 1));
    uint16_t* __restrict out = result.blurred.row(y);
    for (ptrdiff_t x = 0; x < width; ++x) out[x] = whole[2 * x];
  }
}

// A gradient scaled to about unit length, so that light and contrast drop out, as two bytes.
VKOF_INLINE Ints direction(Floats dx, Floats dy) {
  constexpr float kNoise = 1.5F * kGrayUnit;
  const Floats scale = roughInverse(abs(dx) + abs(dy) + kNoise) * 119.0F;
  constexpr float kMiddle = kFeatureless + 0.5F;
  return truncate(dx * scale + kMiddle) | (truncate(dy * scale + kMiddle) << 8);
}

void describe(const Image& image, const Features& features, Rows rows, void* scratch) {
  auto* previous = static_cast<int32_t*>(scratch);
  for (int y = rows.begin; y <= rows.end; ++y) {
    const uint16_t* above = image.nearestRow(y - 1);
    const uint16_t* row = image.nearestRow(y);
    const uint16_t* below = image.nearestRow(y + 1);
    auto* out = reinterpret_cast<float*>(features.row(y - 1));
    for (int x = 0; x < image.width; x += 2 * kLanes) {
      if constexpr (kPrefetches) {
        prefetchBeyond(below + x, sizeof(Ints));
        prefetchBeyond(out + x, 2 * sizeof(Ints));
      }
      const Ints left = loadInts(row + x - 1);
      const Ints right = loadInts(row + x + 1);
      const Ints up = loadInts(above + x);
      const Ints down = loadInts(below + x);
      const Ints even = direction(firstPixels(right) - firstPixels(left), firstPixels(down) - firstPixels(up));
      const Ints odd = direction(secondPixels(right) - secondPixels(left), secondPixels(down) - secondPixels(up));
      if (y > rows.begin) {
        storeZipped(out + x, fromBits(loadInts(previous + x) | (even << 16)),
                    fromBits(loadInts(previous + x + kLanes) | (odd << 16)));
      }
      storeInts(previous + x, even);
      storeInts(previous + x + kLanes, odd);
    }
    if (y > rows.begin) {
      std::memset(out - kFeatureMargin, kFeatureless, kFeatureMargin * sizeof(uint32_t));
      std::memset(out + image.width, kFeatureless, kFeatureMargin * sizeof(uint32_t));
    }
  }
}
