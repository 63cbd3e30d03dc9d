// Weighted least squares for an affine motion at every patch. A match's weight falls by a factor at each step away
// from it, and faster across an edge, so the sums run as recursions: down and up columns, then both ways along rows.

// A step in the prior is an edge too, if it is longer than this many pixels.
constexpr float kGentleStep = 1.5F;
// Flattens the slopes where the matches are bunched together, in square patches.
constexpr float kRidge = 0.25F;
// Where the matches in reach weigh less than this, the prior stands.
constexpr float kPriorWeight = 0.0003F;

// The sums of a quantity times the 0th to `Order`th power of its offset from the current position.
template <int Order>
struct Moments {
  Floats of[Order + 1];

  // Takes in the quantity here, and moves on by `Step`, 1 or -1.
  template <int Step>
  VKOF_INLINE void advance(Floats quantity, Floats decay) {
    of[0] = of[0] + quantity;
    const auto shifted = [](Floats sum, Floats lower) { return Step > 0 ? sum - lower : sum + lower; };
    if constexpr (Order > 0) {
      const Floats first = shifted(of[1], of[0]);
      if constexpr (Order > 1) of[2] = shifted(of[2], of[1] + first);
      of[1] = first;
    }
    for (Floats& sum : of) sum = sum * decay;
  }
};

// What the columns pass on: a weight and a weighted motion times powers of dy, and the decay from the left.
enum ColumnTerm { sumW, sumWY, sumWYY, sumU, sumUY, sumV, sumVY, leftDecay };

struct ColumnSums {
  Moments<2> w;
  Moments<1> u;
  Moments<1> v;

  template <int Step>
  VKOF_INLINE void advance(Floats weight, Motions motion, Floats decay) {
    w.advance<Step>(weight, decay);
    u.advance<Step>(weight * motion.x, decay);
    v.advance<Step>(weight * motion.y, decay);
  }
};

VKOF_INLINE Floats weightOf(Floats trust) { return square(trust) * trust; }

// The sum of the four pixels in the middle of each patch.
VKOF_INLINE Floats patchGray(const Image& image, int column, int row) {
  const auto middle = [&](int y) { return everyFourthPair(image.nearestRow(y) + 4 * column + 1); };
  const Ints sums = middle(4 * row + 1) + middle(4 * row + 2);
  return firstPixels(sums) + secondPixels(sums);
}

// What tells a patch from its neighbours.
struct Looks {
  Floats gray;
  Motions prior;
};

VKOF_INLINE Looks looksOf(const FitJob& job, int column, int row) {
  return {patchGray(job.image, column, row), priorOfPatches(job.prior, column, row)};
}

VKOF_INLINE Floats decayBetween(const Looks& a, const Looks& b, const Tuning& tuning) {
  const Floats contrast = abs(a.gray - b.gray) * (1 / (tuning.halvingContrast * 4 * kGrayUnit));
  const Floats step =
      clamp((length(a.prior - b.prior) - kGentleStep) * (1 / tuning.halvingStep), 0.0F, tuning.strongestStep);
  return Floats(tuning.decay) / (contrast + step + 1.0F);
}

VKOF_INLINE void prefetchForSums(const FitJob& job, int column, int row) {
  for (const View<float>& plane : job.columnTerms) prefetchAt(plane, column, row + 1);
  prefetchAt(job.matches, column, row + 3);
  prefetchAt(job.opposite, column, row + 3);
  prefetchAt(job.trust, column, row + 2);
  prefetchPriorOfPatches(job.prior, column, row + 2);
  for (const int y : {4 * (row + 2) + 1, 4 * (row + 2) + 2}) {
    prefetchAt(job.image, 4 * column, y);
    prefetchAt(job.image, 4 * column + 2 * kLanes, y);
  }
}

void sumColumns(const FitJob& job, Rows columns, void* scratch) {
  const int height = job.trust.height;
  const Tuning tuning = job.tuning;
  auto* running = static_cast<ColumnSums*>(scratch);
  const auto restart = [&] {
    std::memset(scratch, 0, sizeof(ColumnSums) * divideUp(columns.end - columns.begin, kLanes));
  };
  const auto term = [&](int index, int column, int row) { return job.columnTerms[index].row(row) + column; };

  restart();
  for (int row = 0; row < height; ++row) {
    ColumnSums* sums = running;
    for (int column = columns.begin; column < columns.end; column += kLanes, ++sums) {
      prefetchForSums(job, column, row);
      const Floats trust = job.ofParallax ? load(job.trust.row(row) + column) : checkedTrust(job, column, row);
      store(job.trust.row(row) + column, trust);
      const Floats above[] = {sums->w.of[0], sums->w.of[1], sums->w.of[2], sums->u.of[0],
                              sums->u.of[1], sums->v.of[0], sums->v.of[1]};
      for (int index = 0; index < leftDecay; ++index) store(term(index, column, row), above[index]);
      const Looks looks = looksOf(job, column, row);
      store(term(leftDecay, column, row), decayBetween(looks, looksOf(job, column - 1, row), tuning));
      const Floats downDecay = decayBetween(looks, looksOf(job, column, row + 1 < height ? row + 1 : row), tuning);
      store(job.downDecay.row(row) + column, downDecay);
      sums->advance<1>(weightOf(trust), load(job.matches, column, row), downDecay);
    }
  }

  restart();
  for (int row = height - 1; row >= 0; --row) {
    ColumnSums* sums = running;
    for (int column = columns.begin; column < columns.end; column += kLanes, ++sums) {
      const Floats weight = weightOf(load(job.trust.row(row) + column));
      const Motions motion = load(job.matches, column, row);
      const Floats rest[] = {sums->w.of[0] + weight, sums->w.of[1],
                             sums->w.of[2],          sums->u.of[0] + weight * motion.x,
                             sums->u.of[1],          sums->v.of[0] + weight * motion.y,
                             sums->v.of[1]};
      for (int index = 0; index < leftDecay; ++index) {
        store(term(index, column, row), load(term(index, column, row)) + rest[index]);
      }
      sums->advance<-1>(weight, motion, load(job.downDecay.nearestRow(row - 1) + column));
    }
  }
}

// Each column term times powers of dx.
struct AreaSums {
  Moments<2> w;
  Moments<1> wy;
  Moments<0> wyy;
  Moments<1> u;
  Moments<0> uy;
  Moments<1> v;
  Moments<0> vy;

  template <int Step>
  VKOF_INLINE void advance(const Floats* terms, Floats decay) {
    w.advance<Step>(terms[sumW], decay);
    wy.advance<Step>(terms[sumWY], decay);
    wyy.advance<Step>(terms[sumWYY], decay);
    u.advance<Step>(terms[sumU], decay);
    uy.advance<Step>(terms[sumUY], decay);
    v.advance<Step>(terms[sumV], decay);
    vy.advance<Step>(terms[sumVY], decay);
  }
};

// The fitted motion at the current position.
VKOF_INLINE Motions solveFit(const AreaSums& left, const AreaSums& right, const Floats* terms, Floats& total) {
  total = left.w.of[0] + right.w.of[0] + terms[sumW];
  const Floats share = Floats(1.0F) / (total + 1e-20F);
  const Floats x = (left.w.of[1] + right.w.of[1]) * share;
  const Floats y = (left.wy.of[0] + right.wy.of[0] + terms[sumWY]) * share;
  const Floats xx = (left.w.of[2] + right.w.of[2]) * share - square(x) + kRidge;
  const Floats xy = (left.wy.of[1] + right.wy.of[1]) * share - x * y;
  const Floats yy = (left.wyy.of[0] + right.wyy.of[0] + terms[sumWYY]) * share - square(y) + kRidge;
  const Floats scale = Floats(1.0F) / max(xx * yy - square(xy), kRidge * kRidge);
  const Floats leverX = (yy * x - xy * y) * scale;
  const Floats leverY = (xx * y - xy * x) * scale;
  const Motions mean{left.u.of[0] + right.u.of[0] + terms[sumU], left.v.of[0] + right.v.of[0] + terms[sumV]};
  const Motions byX{left.u.of[1] + right.u.of[1], left.v.of[1] + right.v.of[1]};
  const Motions byY{left.uy.of[0] + right.uy.of[0] + terms[sumUY], left.vy.of[0] + right.vy.of[0] + terms[sumVY]};
  return (mean - (byX - mean * x) * leverX - (byY - mean * y) * leverY) * share;
}

// A column of as many rows as there are lanes.
struct FitColumn {
  Floats terms[kColumnTerms];
  AreaSums left;
};

void readColumns(const View<float>& plane, int term, int top, FitColumn* columns) {
  for (int x = 0; x < plane.width; x += kLanes) {
    Floats square[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) square[lane] = load(plane.nearestRow(top + lane) + x);
    interleave<false>(square);
    for (int lane = 0; lane < kLanes; ++lane) columns[x + lane].terms[term] = square[lane];
  }
}

void writeColumns(const FitColumn* columns, int term, int top, const View<float>& plane) {
  for (int x = 0; x < plane.width; x += kLanes) {
    Floats square[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) square[lane] = columns[x + lane].terms[term];
    interleave<false>(square);
    for (int lane = 0; lane < kLanes && top + lane < plane.height; ++lane)
      store(plane.row(top + lane) + x, square[lane]);
  }
}

// Replaces each column's sumW by the weight in reach, and its sumU and sumV by the fitted motion.
void fitColumns(FitColumn* columns, int width) {
  AreaSums left{};
  for (int x = 0; x < width; ++x) {
    columns[x].left = left;
    if (x + 1 < width) left.advance<1>(columns[x].terms, columns[x + 1].terms[leftDecay]);
  }
  AreaSums right{};
  for (int x = width - 1; x >= 0; --x) {
    Floats* terms = columns[x].terms;
    Floats total;
    const Motions fit = solveFit(columns[x].left, right, terms, total);
    right.advance<-1>(terms, terms[leftDecay]);
    terms[sumW] = total;
    terms[sumU] = fit.x;
    terms[sumV] = fit.y;
  }
}

// Bands must start at multiples of kMostLanes.
void fitRows(const FitJob& job, Rows rows, void* scratch) {
  const int width = job.trust.width;
  const View<float>& totals = job.columnTerms[sumW];
  auto* columns = static_cast<FitColumn*>(scratch);
  for (int top = rows.begin; top < rows.end; top += kLanes) {
    for (int term = 0; term < kColumnTerms; ++term) readColumns(job.columnTerms[term], term, top, columns);
    fitColumns(columns, width);
    writeColumns(columns, sumW, top, totals);
    writeColumns(columns, sumU, top, job.result.x);
    writeColumns(columns, sumV, top, job.result.y);
    if (job.ofParallax) continue;
    for (int row = top; row < top + kLanes && row < rows.end; ++row) {
      for (int x = 0; x < width; x += kLanes) {
        const Motions fit = load(job.result, x, row);
        const Floats share = Floats(kPriorWeight) / (load(totals.row(row) + x) + kPriorWeight);
        store(job.result, x, row, fit + (priorOfPatches(job.prior, x, row) - fit) * share);
      }
      extendRow(job.result, row);
      extendRow(job.trust.row(row), width, kFieldMargin);
    }
  }
}
