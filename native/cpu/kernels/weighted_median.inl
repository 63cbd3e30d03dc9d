// Moves the edges of the flow to those of the picture, and fills occlusions from what looks alike. Each pixel near an
// edge of the flow takes the median of the motions around it, weighted by likeness of gray and by visibility.

constexpr int kMedianReach = 3;  // In samples, each way.
// The samples are the black squares of a chessboard.
constexpr int kMedianSide = 2 * kMedianReach + 1;
constexpr int kMedianSamples = (kMedianSide * kMedianSide + 1) / 2;

VKOF_INLINE Floats grayAt(const Image& image, int x, int y) {
  const Ints pairs = loadInts(image.nearestRow(y) + x);
  return zipLow(firstPixels(pairs), secondPixels(pairs));
}

// Narrows the range to a quarter a few times, and returns the mean of the values that are left in it.
Floats weightedMedianOf(const Floats (&values)[kMedianSamples], const Floats (&weights)[kMedianSamples], Floats half) {
  constexpr int kRounds = 2;
  Floats low = values[0];
  Floats high = values[0];
  for (const Floats value : values) {
    low = min(low, value);
    high = max(high, value);
  }
  for (int round = 0; round < kRounds; ++round) {
    const Floats quarter = (high - low) * 0.25F;
    const Floats pivots[] = {low + quarter, low + quarter * 2.0F, low + quarter * 3.0F};
    Floats below[] = {0.0F, 0.0F, 0.0F};
    for (int i = 0; i < kMedianSamples; ++i) {
      VKOF_UNROLL
      for (int at = 0; at < 3; ++at) below[at] = below[at] + select(values[i] < pivots[at], weights[i], 0.0F);
    }
    VKOF_UNROLL
    for (int at = 0; at < 3; ++at) {
      low = select(below[at] < half, pivots[at], low);
      high = select(below[2 - at] < half, high, pivots[2 - at]);
    }
  }
  Floats sum = 0.0F;
  Floats total = 1e-20F;
  for (int i = 0; i < kMedianSamples; ++i) {
    const Floats weight = select(values[i] < low, 0.0F, select(high < values[i], 0.0F, weights[i]));
    sum = sum + (values[i] - low) * weight;
    total = total + weight;
  }
  return low + sum / total;
}

class WeightedMedian {
 public:
  VKOF_INLINE WeightedMedian(const WeightedMedianJob& job, int x, int y)
      : job_(job), x_(x), y_(y), own_(load(job.flow, x, y)) {}

  [[nodiscard]] VKOF_INLINE Motions result() const {
    const Mask wanted = isNearEdge();
    return any(wanted) ? select(wanted, median(), own_) : own_;
  }

 private:
  [[nodiscard]] VKOF_INLINE Mask isInside(int right) const {
    const float middle = static_cast<float>(job_.image.width - 1) / 2;
    return abs(countFrom(x_ + right) - middle) < middle + 0.5F;
  }

  [[nodiscard]] VKOF_INLINE Motions motionAt(int right, int down) const {
    return select(isInside(right), load(job_.flow, x_ + right, y_ + down), own_);
  }

  // A median would only add steps to a flow that changes evenly.
  [[nodiscard]] VKOF_INLINE Mask isNearEdge() const {
    constexpr float kLeastBend = 0.9F;
    const int reach = 2 * job_.spacing;
    Floats bend = 0.0F;
    for (const auto& axis : kFourAxes) {
      const int right = axis[0] * reach;
      const int down = axis[1] * reach;
      if (y_ < std::abs(down) || y_ + std::abs(down) >= job_.image.height) continue;
      const Floats own = length(motionAt(right, down) + motionAt(-right, -down) - own_ * 2.0F);
      bend = max(bend, select(isInside(right), select(isInside(-right), own, 0.0F), 0.0F));
    }
    // What leaves the frame is hidden, so it would take the motion of the pixels further in and lose its slope.
    const Motions last{static_cast<float>(job_.image.width - 1), static_cast<float>(job_.image.height - 1)};
    const Mask leaves = inset(Motions{countFrom(x_), static_cast<float>(y_)} + own_, last) < 0.0F;
    return Floats(kLeastBend) < select(leaves, 0.0F, bend);
  }

  [[nodiscard]] Motions median() const {
    // The difference of gray at which a sample counts for a quarter, what a hidden one counts for, and how
    // its weight falls with the square of its distance in samples.
    constexpr float kContrast = 8 * kGrayUnit;
    constexpr float kHidden = 0.04F;
    constexpr float kNear = 0.1F;
    const Floats gray = grayAt(job_.image, x_, y_);
    Floats xs[kMedianSamples];
    Floats ys[kMedianSamples];
    Floats weights[kMedianSamples];
    Floats total = 0.0F;
    int i = 0;
    for (int row = -kMedianReach; row <= kMedianReach; ++row) {
      for (int column = (row + kMedianReach) % 2 - kMedianReach; column <= kMedianReach; column += 2, ++i) {
        const int right = column * job_.spacing;
        const int down = row * job_.spacing;
        const Motions motion = motionAt(right, down);
        const Floats unlike = square((grayAt(job_.image, x_ + right, y_ + down) - gray) * (1 / kContrast)) + 1.0F;
        const Floats visible = load(job_.visibility.nearestRow(y_ + down) + x_ + right) + kHidden;
        const float distant = 1 + kNear * static_cast<float>(row * row + column * column);
        xs[i] = motion.x;
        ys[i] = motion.y;
        weights[i] = select(isInside(right), visible * roughInverse(square(unlike) * distant), 0.0F);
        total = total + weights[i];
      }
    }
    return {weightedMedianOf(xs, weights, total * 0.5F), weightedMedianOf(ys, weights, total * 0.5F)};
  }

  const WeightedMedianJob& job_;
  int x_;
  int y_;
  Motions own_;
};

void weightedMedian(const WeightedMedianJob& job, Rows rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int x = 0; x < job.image.width; x += kLanes) store(job.result, x, y, WeightedMedian(job, x, y).result());
    extendRow(job.result, y);
  }
}
