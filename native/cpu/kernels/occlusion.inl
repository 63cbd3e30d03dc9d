// A pixel is visible in the second frame if the opposite flow leads back to it.
void rateVisibility(const VisibilityJob& job, Rows rows) {
  // Visibility is whole up to this much disagreement, in pixels plus a share of the motion, and none from twice that.
  constexpr float kMiss = 0.35F;
  constexpr float kMissShare = 0.02F;
  const View<float>& grid = job.opposite.x;
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int x = 0; x < grid.width; x += kLanes) {
      const Motions motion = load(job.flow, x, y);
      const Floats column = clamp(countFrom(x) + motion.x, 0.0F, static_cast<float>(grid.width - 1));
      const Floats row = clamp(motion.y + static_cast<float>(y), 0.0F, static_cast<float>(grid.height - 1));
      const Ints index = truncate(row + 0.5F) * grid.stride + truncate(column + 0.5F);
      const Floats miss = length(motion + gather(grid.data, job.opposite.y.data, index));
      store(job.result.row(y) + x, clamp(Floats(2.0F) - miss / (length(motion) * kMissShare + kMiss), 0.0F, 1.0F));
    }
  }
}
