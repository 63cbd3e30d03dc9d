// From patches to cells.

VKOF_INLINE void prefetchForSelect(const SelectJob& job, int column, int row) {
  prefetchAt(job.prior, column, row + 1);
  prefetchAt(job.result, column, row + 1);
  prefetchAt(job.support, column, row + 1);
  prefetchAt(job.matches, column / 2, row / 2 + 2);
  prefetchAt(job.fit, column / 2, row / 2 + 2);
  prefetchAt(job.trust, column / 2, row / 2 + 2);
}

// In a blank area the prior is better than the fit, as it comes from a level with less noise. That holds only if the
// cell stays in the frame and the opposite flow confirmed the prior.
VKOF_INLINE Floats doubtOfPrior(const SelectJob& job, Motions fit, int column, int row) {
  constexpr float kLeastDoubt = 0.28F;
  const Motions target = Motions{countFrom(column), static_cast<float>(row)} * 2.0F + fit;
  const Motions last{static_cast<float>(job.first.width - 1), static_cast<float>(job.first.height - 1)};
  const Floats confirmed = load(job.priorVisibility.row(row) + column) * clamp(inset(target, last) * 0.25F, 0.0F, 1.0F);
  return Floats(1.0F) - confirmed * (1 - kLeastDoubt);
}

// A motion's distance, plus a price for each pixel from the epipolar line, up to a cap.
VKOF_INLINE Floats priced(Floats distance, const EpipolarGeometry& geometry, Motions motion, int column, int row) {
  constexpr float kLinePrice = 59;
  constexpr float kLineCap = 3.1F;
  if (!(geometry.strength > 0)) return distance;
  const Floats off = abs(EpipolarLines(geometry, centresOfSquares<2>(geometry, column, row)).distance(motion));
  return distance + min(off, kLineCap) * (geometry.strength * kLinePrice);
}

void selectCells(const SelectJob& job, Rows rows) {
  constexpr float kLeastTrust = 0.1F;
  // The less trust there is around a cell, the more the fit is preferred to what merely looks alike.
  constexpr float kEnoughSupport = 1.1F;
  constexpr float kFitBonus = 1200;
  // A motion matches well if its distance is under this share of the cell's texture. A blank cell still takes the fit.
  constexpr float kGoodMatch = 0.15F;
  constexpr float kBlankBonus = 110;
  constexpr float kBilinear[] = {9.0F / 16, 3.0F / 16, 3.0F / 16, 1.0F / 16};
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      prefetchForSelect(job, column, row);
      const Windows<4> cells(job.first, job.second, column, row);
      const Motions prior = load(job.prior, column, row) * 2.0F;
      Offsets places;
      cells.locate(nearest(prior), places);
      cells.prefetchNext(places);
      Motions best = prior;
      Floats cost = 0.0F;
      bool rated = false;
      const auto consider = [&](Motions motion, Mask wanted, const auto& bonus) {
        if (!any(wanted)) return;
        if (!rated) cost = priced(cells.distance(places), job.epipolar, prior, column, row);
        rated = true;
        const Floats own = priced(cells.distance(nearest(motion)), job.epipolar, motion, column, row);
        const Floats tried = select(wanted, own - bonus(), cost);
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
        consider(motion,
                 Floats(job.tuning.distinctMatch) < select(Floats(kLeastTrust) < trust, length(motion - prior), 0.0F),
                 [] { return 0.0F; });
      }
      consider(fit, Floats(job.tuning.distinctFit) < length(fit - best), [&] {
        Floats bonus = kFitBonus;
        if (job.tuning.keepsGoodPrior) bonus = min(cost - cells.texture() * kGoodMatch + kBlankBonus, bonus);
        if (job.priorVisibility.data != nullptr) bonus = bonus * doubtOfPrior(job, fit, column, row);
        return max(Floats(kEnoughSupport) - support, 0.0F) * bonus;
      });
      store(job.result, column, row, best);
      store(job.support.row(row) + column, min(support * 0.5F, 1.0F));
    }
    extendRow(job.result, row);
  }
}
