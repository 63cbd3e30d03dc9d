// Compares a row of blocks with the second frame under one motion. Each lane sums two columns.

void compareBlocks(const BlockJob& job) {
  enum Sum { sumX, sumY, sumT, sumXX, sumXY, sumYY, sumXT, sumYT, sumTT, sumCount };
  constexpr int kLanesPerBlock = kBlock / 2;
  constexpr int kBlocksAtOnce = kLanes / kLanesPerBlock;
  const ptrdiff_t scale = job.second.scale;
  const float toX = (static_cast<float>(job.x) + job.motion.x) * static_cast<float>(scale);
  const float toY = (static_cast<float>(job.y) + job.motion.y) * static_cast<float>(scale);
  const int left = static_cast<int>(toX);
  const int top = static_cast<int>(toY);
  const Floats across = toX - static_cast<float>(left);
  const Floats down = toY - static_cast<float>(top);
  const auto sample = [&](const uint16_t* pixels) {
    return between(scale == 1 ? loadInts(pixels) : everyFourthPair(pixels), across);
  };
  for (int block = 0; block < job.count; block += kBlocksAtOnce) {
    Floats sums[sumCount];
    for (Floats& sum : sums) sum = 0.0F;
    for (int y = 0; y < kBlock; ++y) {
      const uint16_t* first = job.first.row(job.y + y) + (job.x + block * kBlock);
      const uint16_t* second = job.second.image.row(top + y * job.second.scale) + (left + block * scale * kBlock);
      // Pixels in a chessboard's order tell nearly as much as all would.
      first += y % 2;
      second += y % 2 * scale;
      const Ints before = loadInts(first - 1);
      const Floats upper = sample(second);
      const Floats dt = upper + (sample(second + job.second.image.stride) - upper) * down - secondPixels(before);
      const Floats dx = (firstPixels(loadInts(first + 1)) - firstPixels(before)) * 0.5F;
      const Floats dy =
          (firstPixels(loadInts(first + job.first.stride)) - firstPixels(loadInts(first - job.first.stride))) * 0.5F;
      const Floats terms[] = {dx, dy, dt, dx * dx, dx * dy, dy * dy, dx * dt, dy * dt, dt * dt};
      VKOF_UNROLL
      for (int sum = 0; sum < sumCount; ++sum) sums[sum] = sums[sum] + terms[sum];
    }
    const auto mean = [&](Sum sum) {
      const Floats halves = evens(sums[sum], sums[sum]) + odds(sums[sum], sums[sum]);
      return (evens(halves, halves) + odds(halves, halves)) * (2.0F / (kBlock * kBlock));
    };
    const Floats x = mean(sumX);
    const Floats y = mean(sumY);
    const Floats t = mean(sumT);
    float results[6][kLanes];
    const Floats covariances[] = {mean(sumXX) - x * x, mean(sumXY) - x * y, mean(sumYY) - y * y,
                                  mean(sumXT) - x * t, mean(sumYT) - y * t, mean(sumTT) - t * t};
    for (int term = 0; term < 6; ++term) store(results[term], covariances[term] * (1.0F / (kGrayUnit * kGrayUnit)));
    for (int i = 0; i < kBlocksAtOnce && block + i < job.count; ++i) {
      job.result[block + i] = {results[0][i], results[1][i], results[2][i],
                               results[3][i], results[4][i], results[5][i]};
    }
  }
}
