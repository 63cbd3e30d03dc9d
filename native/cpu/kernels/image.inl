// The pyramid's images and their features. The plain loops here are left to the compiler's vectoriser.

void widenRow(const uint8_t* __restrict gray, int width, uint16_t* __restrict out) {
  for (int x = 0; x < width; ++x) out[x] = static_cast<uint16_t>(gray[x] * kGrayUnit);
  extendRow(out, width, kImageMargin);
}

void halveGrayRows(const uint8_t* __restrict upper, const uint8_t* __restrict lower, int width,
                   uint16_t* __restrict out) {
  for (ptrdiff_t x = 0; x < width / 2; ++x) {
    uint16_t a;
    uint16_t b;
    std::memcpy(&a, upper + 2 * x, 2);
    std::memcpy(&b, lower + 2 * x, 2);
    out[x] = static_cast<uint16_t>(((a & 0xFF) + (a >> 8) + (b & 0xFF) + (b >> 8)) * (kGrayUnit / 4));
  }
  if (width % 2 != 0) out[width / 2] = static_cast<uint16_t>((upper[width - 1] + lower[width - 1]) * (kGrayUnit / 2));
  extendRow(out, divideUp(width, 2), kImageMargin);
}

// Filters with [1 3 3 1] each way, which centres a pixel on the four that it replaces.
void halve(const Image& image, const Image& half, Rows rows, void* scratch) {
  auto* __restrict column = static_cast<uint16_t*>(scratch);
  const int span = image.width + 3;
  const ptrdiff_t width = half.width;
  for (int y = rows.begin; y < rows.end; ++y) {
    const uint16_t* a = image.nearestRow(2 * y - 1) - 1;
    const uint16_t* b = image.nearestRow(2 * y) - 1;
    const uint16_t* c = image.nearestRow(2 * y + 1) - 1;
    const uint16_t* d = image.nearestRow(2 * y + 2) - 1;
    for (int x = 0; x < span; ++x) {
      const auto inner = static_cast<uint16_t>(b[x] + c[x]);
      const auto mean = static_cast<uint16_t>(static_cast<uint16_t>(a[x] + d[x] + inner) >> 1);
      column[x] = static_cast<uint16_t>(static_cast<uint16_t>(mean + inner + 2) >> 2);
    }
    uint16_t* __restrict out = half.row(y);
    for (ptrdiff_t x = 0; x < width; ++x) {
      const uint16_t* at = column + 2 * x;
      const auto inner = static_cast<uint16_t>(at[1] + at[2]);
      const auto mean = static_cast<uint16_t>(static_cast<uint16_t>(at[0] + at[3] + inner) >> 1);
      out[x] = static_cast<uint16_t>(static_cast<uint16_t>(mean + inner + 2) >> 2);
    }
    extendRow(out, half.width, kImageMargin);
  }
}

// A gradient scaled to about unit length, so that light and contrast drop out, as two bytes.
VKOF_INLINE Ints direction(Floats dx, Floats dy) {
  const float kNoise = TUNE("fnoise", 2) * kGrayUnit;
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
