// The median of each 3x3 neighbourhood.

VKOF_INLINE Floats middle(Floats a, Floats b, Floats c) { return max(min(a, b), min(max(a, b), c)); }

void medianOfPlane(const View<float>& plane, const View<float>& result, int y) {
  const float* above = plane.nearestRow(y - 1);
  const float* row = plane.row(y);
  const float* below = plane.nearestRow(y + 1);
  float* out = result.row(y);
  for (int x = 0; x < plane.width; x += kLanes) {
    prefetchAt(plane, x, y + 2);
    prefetchAt(result, x, y + 1);
    Floats low[3];
    Floats mid[3];
    Floats high[3];
    for (int side = 0; side < 3; ++side) {
      const Floats a = load(above + x + side - 1);
      const Floats b = load(row + x + side - 1);
      const Floats c = load(below + x + side - 1);
      low[side] = min(min(a, b), c);
      mid[side] = middle(a, b, c);
      high[side] = max(max(a, b), c);
    }
    store(out + x, middle(max(max(low[0], low[1]), low[2]), middle(mid[0], mid[1], mid[2]),
                          min(min(high[0], high[1]), high[2])));
  }
}

void median(const MedianJob& job, Rows rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    medianOfPlane(job.field.x, job.result.x, y);
    medianOfPlane(job.field.y, job.result.y, y);
    extendRow(job.result, y);
  }
}
