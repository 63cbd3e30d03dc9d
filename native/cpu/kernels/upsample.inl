// Bilinear interpolation between cell centres. An unknown cell's pixels are unknown, and it lends nothing to others.

// Fills `out` with one row of cells at the result's width.
void stretchRow(const float* cells, int count, int factor, float* out) {
  for (int cell = 0; cell < count; ++cell) {
    const float* own = cells + 2 * cell;
    for (int step = 0; step < factor; ++step) {
      const float offset = (static_cast<float>(step) + 0.5F) / static_cast<float>(factor) - 0.5F;
      const float* other = offset < 0 ? own - (cell > 0 ? 2 : 0) : own + (cell + 1 < count ? 2 : 0);
      for (int axis = 0; axis < 2; ++axis) {
        const float step2 = other[axis] - own[axis];
        *out++ = std::abs(step2) < HUGE_VALF ? own[axis] + step2 * std::abs(offset) : own[axis];
      }
    }
  }
}

void upsample(const UpsampleJob& job, Rows rows, void* scratch) {
  const int columns = divideUp(job.width, job.factor);
  const int cellRows = divideUp(job.height, job.factor);
  const ptrdiff_t pitch = roundUp(2 * columns * job.factor, 16) + 16;
  int held[2] = {-1, -1};
  const auto stretched = [&](int row) {
    float* line = static_cast<float*>(scratch) + row % 2 * pitch;
    if (held[row % 2] != row) stretchRow(job.cells + static_cast<size_t>(row) * columns * 2, columns, job.factor, line);
    held[row % 2] = row;
    return line;
  };
  const int count = 2 * job.width;
  for (int y = rows.begin; y < rows.end; ++y) {
    const int row = y / job.factor;
    const float offset = (static_cast<float>(y % job.factor) + 0.5F) / static_cast<float>(job.factor) - 0.5F;
    const float* own = stretched(row);
    const float* other = stretched(offset < 0 ? row - (row > 0 ? 1 : 0) : row + (row + 1 < cellRows ? 1 : 0));
    float* out = job.result + static_cast<size_t>(y) * count;
    for (int x = 0; x < count; x += kLanes) {
      const Floats step = load(other + x) - load(own + x);
      const Floats blend = load(own + x) + select(abs(step) < HUGE_VALF, step, 0.0F) * std::abs(offset);
      if (x + kLanes <= count) {
        store(out + x, blend);
      } else {
        std::memcpy(out + x, &blend, sizeof(float) * (count - x));
      }
    }
  }
}
