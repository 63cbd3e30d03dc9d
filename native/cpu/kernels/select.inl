// From patches to cells.

VKOF_INLINE void prefetchForSelect(const SelectJob& job, int column, int row) {
  prefetchAt(job.prior, column, row + 1);
  prefetchAt(job.result, column, row + 1);
  prefetchAt(job.support, column, row + 1);
  prefetchAt(job.matches, column / 2, row / 2 + 2);
  prefetchAt(job.fit, column / 2, row / 2 + 2);
  prefetchAt(job.trust, column / 2, row / 2 + 2);
}

void selectCells(const SelectJob& job, Rows rows) {
  // A motion this close to the best so far is left to the refinement, which is more exact than either.
  constexpr float kDistinctMatch = 0.9F;
  constexpr float kDistinctFit = 0.25F;
  constexpr float kLeastTrust = 0.1F;
  // The less trust there is around a cell, the more the fit is preferred to what merely looks alike.
  constexpr float kEnoughSupport = 1.1F;
  constexpr float kFitBonus = 1200;
  // A motion matches well if its distance is under this share of the cell's texture. A blank cell still takes the fit.
  constexpr float kGoodMatch = 0.2F;
  constexpr float kBlankBonus = 50;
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
        if (!rated) cost = cells.distance(places);
        rated = true;
        const Floats tried = select(wanted, cells.distance(nearest(motion)) - bonus(), cost);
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
        consider(motion, Floats(kDistinctMatch) < select(Floats(kLeastTrust) < trust, length(motion - prior), 0.0F),
                 [] { return 0.0F; });
      }
      consider(fit, Floats(kDistinctFit) < length(fit - best), [&] {
        Floats bonus = kFitBonus;
        if (job.tuning.keepsGoodPrior) bonus = min(cost - cells.texture() * kGoodMatch + kBlankBonus, bonus);
        return max(Floats(kEnoughSupport) - support, 0.0F) * bonus;
      });
      store(job.result, column, row, best);
      store(job.support.row(row) + column, min(support * 0.5F, 1.0F));
    }
    extendRow(job.result, row);
  }
}
