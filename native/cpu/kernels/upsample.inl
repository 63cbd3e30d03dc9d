// Bilinear interpolation between cell centres. An unknown cell's pixels are unknown, and it lends nothing to others.

constexpr size_t kLargePixels = 500'000;

// How far the centre of the `index`th pixel of a cell lies from the cell's, in cells.
constexpr float offsetInCell(int index, int factor) {
  return (static_cast<float>(index) + 0.5F) / static_cast<float>(factor) - 0.5F;
}

VKOF_INLINE Floats stepTo(Floats other, Floats own) { return select(abs(other - own) < HUGE_VALF, other - own, 0.0F); }

// Fills `out` with one row of cells at the result's width. `padded` is scratch.
template <int Factor>
void stretchRow(const float* cells, ptrdiff_t count, float* padded, float* out) {
  constexpr size_t kPair = 2 * sizeof(float);
  std::memcpy(padded - 2, cells, kPair);
  std::memcpy(padded, cells, kPair * count);
  std::memcpy(padded + 2 * count, cells + 2 * (count - 1), kPair);
  for (ptrdiff_t x = 0; x < 2 * count; x += kLanes) {
    const Floats own = load(padded + x);
    const Floats left = stepTo(load(padded + x - 2), own);
    const Floats right = stepTo(load(padded + x + 2), own);
    Floats pixels[Factor];
    for (int index = 0; index < Factor; ++index) {
      const float offset = offsetInCell(index, Factor);
      pixels[index] = own + (offset < 0 ? left * -offset : right * offset);
    }
    interleave<true>(pixels);
    for (int index = 0; index < Factor; ++index) store(out + x * Factor + index * kLanes, pixels[index]);
  }
}

// A large result would only push everything else out of the cache, so it goes straight to memory.
void blendRows(const float* own, const float* other, float share, int count, bool large, float* out) {
  const auto blend = [&](int x) { return load(own + x) + stepTo(load(other + x), load(own + x)) * share; };
  const auto storePart = [&](int x, int floats) {
    const Floats part = blend(x);
    std::memcpy(out + x, &part, sizeof(float) * floats);
  };
  const int unaligned = static_cast<int>((0 - reinterpret_cast<uintptr_t>(out)) % sizeof(Floats) / sizeof(float));
  int x = unaligned < count ? unaligned : count;
  storePart(0, x);
  for (; large && x + kLanes <= count; x += kLanes) storePastCache(out + x, blend(x));
  for (; x + kLanes <= count; x += kLanes) store(out + x, blend(x));
  storePart(x, count - x);
}

void upsample(const UpsampleJob& job, Rows rows, void* scratch) {
  const int columns = divideUp(job.width, job.factor);
  const int cellRows = divideUp(job.height, job.factor);
  const ptrdiff_t pitch = roundUp(2 * columns, kMostLanes) * job.factor + 2 * kMostLanes;
  auto* lines = static_cast<float*>(scratch);
  const auto stretch = job.factor == 2 ? stretchRow<2> : job.factor == 4 ? stretchRow<4> : stretchRow<8>;
  int held[2] = {-1, -1};
  const auto stretched = [&](int row) {
    float* line = lines + row % 2 * pitch;
    const float* cells = job.cells + static_cast<size_t>(row) * columns * 2;
    if (held[row % 2] != row) stretch(cells, columns, lines + 2 * pitch + kMostLanes, line);
    held[row % 2] = row;
    return line;
  };
  const bool large = static_cast<size_t>(job.width) * job.height > kLargePixels;
  for (int y = rows.begin; y < rows.end; ++y) {
    const int row = y / job.factor;
    const float offset = offsetInCell(y % job.factor, job.factor);
    const int other = offset < 0 ? row - (row > 0 ? 1 : 0) : row + (row + 1 < cellRows ? 1 : 0);
    blendRows(stretched(row), stretched(other), offset < 0 ? -offset : offset, 2 * job.width, large,
              job.result + static_cast<size_t>(y) * job.width * 2);
  }
  finishStoresPastCache();
}
