// Bilinear interpolation between cell centres. An unknown cell's pixels are unknown, and it lends nothing to others.

// How far the centre of the `index`th pixel of a cell lies from the cell's, in cells.
constexpr float offsetInCell(int index, int factor) {
  return (static_cast<float>(index) + 0.5F) / static_cast<float>(factor) - 0.5F;
}

VKOF_INLINE Floats stepTo(Floats other, Floats own) { return select(abs(other - own) < HUGE_VALF, other - own, 0.0F); }

// Fills `out` with a row of `count` pairs that lies `share` of the way from `own` to `other`, and repeats its ends.
void blendRows(const float* own, const float* other, float share, ptrdiff_t count, float* out) {
  constexpr size_t kPair = 2 * sizeof(float);
  const auto blend = [&](Floats from, Floats to) { return from + stepTo(to, from) * share; };
  ptrdiff_t x = 0;
  for (; x + kLanes <= 2 * count; x += kLanes) store(out + x, blend(load(own + x), load(other + x)));
  // The rows have no slack, so the last pairs are read through a copy.
  float last[2][kLanes] = {};
  std::memcpy(last[0], own + x, (2 * count - x) * sizeof(float));
  std::memcpy(last[1], other + x, (2 * count - x) * sizeof(float));
  store(out + x, blend(load(last[0]), load(last[1])));
  std::memcpy(out - 2, out, kPair);
  std::memcpy(out + 2 * count, out + 2 * (count - 1), kPair);
}

// Fills `out` with `width` pairs, `Factor` for each pair of `cells`.
template <int Factor>
void stretchRow(const float* cells, ptrdiff_t width, float* out) {
  constexpr ptrdiff_t kRun = ptrdiff_t{Factor} * kLanes;
  float spare[kRun];
  for (ptrdiff_t x = 0; x < 2 * width; x += kRun, cells += kLanes) {
    const Floats own = load(cells);
    const Floats left = stepTo(load(cells - 2), own);
    const Floats right = stepTo(load(cells + 2), own);
    Floats pixels[Factor];
    VKOF_UNROLL
    for (int index = 0; index < Factor; ++index) {
      const float offset = offsetInCell(index, Factor);
      pixels[index] = own + (offset < 0 ? left * -offset : right * offset);
    }
    interleave<true>(pixels);
    // With this, plain stores fill memory faster than those that bypass the cache.
    prefetchBeyond(out + x, sizeof pixels);
    const bool whole = x + kRun <= 2 * width;
    float* to = whole ? out + x : spare;
    VKOF_UNROLL
    for (ptrdiff_t index = 0; index < Factor; ++index) store(to + index * kLanes, pixels[index]);
    if (!whole) std::memcpy(out + x, spare, (2 * width - x) * sizeof(float));
  }
}

void upsample(const UpsampleJob& job, Rows rows, void* scratch) {
  const ptrdiff_t columns = divideUp(job.width, job.factor);
  const int cellRows = divideUp(job.height, job.factor);
  const auto stretch = job.factor == 2 ? stretchRow<2> : job.factor == 4 ? stretchRow<4> : stretchRow<8>;
  float* blended = static_cast<float*>(scratch) + kMostLanes;
  for (int y = rows.begin; y < rows.end; ++y) {
    const int row = y / job.factor;
    const float offset = offsetInCell(y % job.factor, job.factor);
    const int other = offset < 0 ? row - (row > 0 ? 1 : 0) : row + (row + 1 < cellRows ? 1 : 0);
    blendRows(job.cells + row * columns * 2, job.cells + other * columns * 2, offset < 0 ? -offset : offset, columns,
              blended);
    stretch(blended, job.width, job.result + static_cast<size_t>(y) * job.width * 2);
  }
}
