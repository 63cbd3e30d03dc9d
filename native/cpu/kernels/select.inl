// From patches to cells.

// The patches on one side of each cell in a row: with `reach` 0 the cell's own, with 1 the next nearest.
VKOF_INLINE Floats spread(const float* patches, int reach) { return zipLow(load(patches - reach), load(patches + reach)); }

void selectCells(const SelectJob& job, Rows rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      const Patches<4> cells(job.first, job.second, column, row);
      const Motions prior = load(job.prior, column, row) * 2.0F;
      Motions best = prior;
      Floats cost = cells.distance(nearest(prior)) - TUNE("sbias", 0);
      Floats support = 0.0F;
      for (int corner = 0; corner < 4; ++corner) {
        const int y = row / 2 + (corner / 2) * (row % 2 * 2 - 1);
        const Motions motion{spread(job.matches.x.nearestRow(y) + column / 2, corner % 2),
                             spread(job.matches.y.nearestRow(y) + column / 2, corner % 2)};
        const Floats trust = spread(job.trust.nearestRow(y) + column / 2, corner % 2);
        support = support + trust;
        const Mask worthTrying = Floats(TUNE("sdiff", 0.75)) < length(motion - prior) * trust;
        if (!any(worthTrying)) continue;
        const Floats tried = select(worthTrying, cells.distance(nearest(motion)), cost);
        best = select(tried < cost, motion, best);
        cost = min(tried, cost);
      }
      store(job.result, column, row, best);
      store(job.cellTrust.row(row) + column, min(support * TUNE("supw", 0.5) + TUNE("tmin", 0.05), 1.0F));
    }
    extendRow(job.result, row);
  }
}

VKOF_INLINE Floats middle(Floats a, Floats b, Floats c) { return max(min(a, b), min(max(a, b), c)); }

void medianOfPlane(const View<float>& plane, const View<float>& result, int y) {
  const float* above = plane.nearestRow(y - 1);
  const float* row = plane.row(y);
  const float* below = plane.nearestRow(y + 1);
  float* out = result.row(y);
  for (int x = 0; x < plane.width; x += kLanes) {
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
