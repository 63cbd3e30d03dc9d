// How far a match deserves its confidence. Each test gives a share, from 0 to 1.

// Whether the match stays in the frame, and the opposite direction leads back. `target` is in patches.
VKOF_INLINE Floats leadsBack(const Field& opposite, Motions motion, Motions target) {
  // Trust fades over the last pixel of this much disagreement between the two directions.
  constexpr float kMostDisagreement = 2.75F;
  // What a step of one patch outside the frame counts as, in pixels of disagreement.
  constexpr float kOutsidePenalty = 1.75F;
  const View<float>& grid = opposite.x;
  const Motions inside{clamp(target.x, 0.0F, static_cast<float>(grid.width - 1)),
                       clamp(target.y, 0.0F, static_cast<float>(grid.height - 1))};
  const Ints index = truncate(inside.y + 0.5F) * grid.stride + truncate(inside.x + 0.5F);
  const Motions back = gather(opposite.x.data, opposite.y.data, index);
  const Floats miss = length(motion + back) + length(target - inside) * kOutsidePenalty;
  return clamp(Floats(kMostDisagreement) - miss, 0.0F, 1.0F);
}

// Whether the matches around it move alike, or at least in a ramp through it. A match by chance stands alone.
VKOF_INLINE Floats hasCompany(const Field& matches, Motions motion, int column, int row) {
  // A neighbour counts for less over the last pixel of this much difference.
  constexpr float kMostDifference = 3;
  // What each neighbour after the first adds.
  constexpr float kShare = 0.3F;
  // The next patch in a row shares half of the window, and so its mistakes.
  constexpr int kAxes[4][2] = {{2, 0}, {0, 1}, {2, 1}, {2, -1}};
  Floats company = -1.0F;
  for (const auto& axis : kAxes) {
    const Motions ahead = load(matches, column + axis[0], row + axis[1]) - motion;
    const Motions behind = load(matches, column - axis[0], row - axis[1]) - motion;
    const Floats bend = length(ahead + behind);
    company = company + clamp(Floats(kMostDifference) - min(length(ahead), bend), 0.0F, 1.0F) +
              clamp(Floats(kMostDifference) - min(length(behind), bend), 0.0F, 1.0F);
  }
  return clamp(company * kShare, 0.0F, 1.0F);
}

// Whether both ends keep clear of the frame's edge, which matches itself however the picture moves.
VKOF_INLINE Floats clearOfEdge(const Image& image, Motions source, Motions target) {
  constexpr float kOnEdge = 0.3F;
  constexpr float kLeast = 0.2F;
  const Motions last{static_cast<float>(image.width) / 4 - 1, static_cast<float>(image.height) / 4 - 1};
  return clamp(min(inset(source, last), inset(target, last)) + kOnEdge, kLeast, 1.0F);
}

// Whether it moves as a rigid scene allows. Objects may move by themselves, so they keep some trust.
VKOF_INLINE Floats fitsScene(const EpipolarGeometry& geometry, Motions motion, int column, int row) {
  constexpr float kMostLoss = 0.34F;
  constexpr float kLineReach = 1.6F;
  const Floats off = abs(EpipolarLines(geometry, centresOfSquares<4>(geometry, column, row)).distance(motion));
  return Floats(1.0F) - min(off * (1 / kLineReach), 1.0F) * (geometry.strength * kMostLoss);
}

VKOF_INLINE Floats checkedTrust(const FitJob& job, int column, int row) {
  const Motions motion = load(job.matches, column, row);
  const Motions source{countFrom(column), static_cast<float>(row)};
  const Motions target = source + motion * 0.25F;
  const Floats trust = load(job.trust.row(row) + column) * leadsBack(job.opposite, motion, target) *
                       (hasCompany(job.matches, motion, column, row) * clearOfEdge(job.image, source, target));
  return job.epipolar.strength > 0 ? trust * fitsScene(job.epipolar, motion, column, row) : trust;
}
