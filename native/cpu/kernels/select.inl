// From patches to cells.

void selectCells(const SelectJob& job, Rows rows) {
  const float kDistinct = TUNE("sdiff", 0.75);
  const float kLeastTrust = TUNE("strust", 0.1);
  const float kFitBonus = TUNE("fbonus", 1000);
  const float fsup = TUNE("fsup", 1), fdiff = TUNE("fdiff", 0.3), supw = TUNE("supw", 0.5), sbias = TUNE("sbias", 10), stw = TUNE("stw", 10);
  constexpr float kBilinear[] = {9.0F / 16, 3.0F / 16, 3.0F / 16, 1.0F / 16};
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      const Windows<4> cells(job.first, job.second, column, row);
      const Motions prior = load(job.prior, column, row) * 2.0F;
      Motions best = prior;
      Floats cost = 0.0F;
      bool rated = false;
      const auto consider = [&](Motions motion, Mask wanted, Floats bonus) {
        if (!any(wanted)) return;
        if (!rated) cost = cells.distance(nearest(prior)) - sbias;
        rated = true;
        const Floats tried = select(wanted, cells.distance(nearest(motion)) - bonus, cost);
        best = select(tried < cost, motion, best);
        cost = min(tried, cost);
      };
      Floats support = 0.0F;
      Motions fit{0.0F, 0.0F};
      for (int corner = 0; corner < 4; ++corner) {
        const int y = coarseRow(row, corner / 2);
        const Motions motion = spread(job.matches, column, y, corner % 2);
        const Floats trust = spread(job.trust, column, y, corner % 2);
        support = support + trust;
        fit = fit + spread(job.fit, column, y, corner % 2) * kBilinear[corner];
        consider(motion, Floats(kDistinct) < select(Floats(kLeastTrust) < trust, length(motion - prior), 0.0F), trust * stw);
      }
      consider(fit, Floats(fdiff) < length(fit - best), max(Floats(fsup) - support, 0.0F) * kFitBonus);
      store(job.result, column, row, best);
      store(job.support.row(row) + column, min(support * supw, 1.0F));
    }
    extendRow(job.result, row);
  }
}

// A motion is doubtful where the frames differ under it, where it changes abruptly, and far from trusted matches.
void rateCells(const CostJob& job, Rows rows) {
  const int width = job.first.width;
  const int height = job.first.height;
  const auto motionAt = [&](int column, int offset, int y) {
    const float* pairs = job.pairs + static_cast<size_t>(y < 0 ? 0 : y < height ? y : height - 1) * width * 2;
    const Floats x = clamp(countFrom(column) * 2.0F + static_cast<float>(offset), 0.0F, static_cast<float>(width - 1));
    const Ints index = truncate(x) << 1;
    return Motions{gather(pairs, index), gather(pairs + 1, index)} * (1 / job.pairScale);
  };
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.result.width; column += kLanes) {
      const Motions motion = motionAt(column, 0, 2 * row);
      const Floats unlikeness = Windows<4>(job.first, job.second, column, row).distance(nearest(motion));
      const Floats roughness =
          length(motionAt(column, -2, 2 * row - 2) - motion) + length(motionAt(column, 3, 2 * row + 3) - motion);
      const Floats doubt = Floats(1.0F) - load(job.support.row(row) + column);
      store(job.result.row(row) + column,
            clamp(unlikeness * 0.04F + min(roughness * 24.0F, 96.0F) + doubt * 64.0F, 0.0F, 255.0F));
    }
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
