// A motion is doubtful where the frames differ under it, where it changes abruptly, and far from trusted matches.
void rateCells(const CostJob& job, Rows rows) {
  const int width = job.first.width;
  const int height = job.first.height;
  const auto motionAt = [&](int column, int offset, int y) {
    const float* pairs = job.pairs + static_cast<size_t>(y < 0 ? 0 : y < height ? y : height - 1) * width * 2;
    const Floats x = clamp(countFrom(column) * 2.0F + static_cast<float>(offset), 0.0F, static_cast<float>(width - 1));
    return gather(pairs, pairs + 1, truncate(x) << 1) * (1 / job.pairScale);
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
