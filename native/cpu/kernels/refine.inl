// Variational refinement. A wave of rows runs down the band: each row is warped, linearised and then relaxed once
// for every row that follows, so all iterations happen while it is in the cache. Working rows keep their even pixels
// and their odd pixels apart, which makes each colour of the red-black order a run of whole vectors.

class Refiner {
 public:
  Refiner(const RefineJob& job, void* scratch)
      : job_(job),
        width_(job.first.width),
        height_(job.first.height),
        pairs_(divideUp(width_, 2)),
        pitch_(refinePitch(width_)),
        sweeps_(2 * job.iterations),
        memory_(static_cast<float*>(scratch)) {
    // Edge pixels are linked to these gaps with a weight of zero, which only works if they hold finite numbers.
    const int filled = roundUp(pairs_, kLanes);
    for (float* half = line(0); half <= line(kFirstTermLine + (sweeps_ + 3) * termCount); half += pitch_) {
      std::memset(half - kMostLanes, 0, sizeof(float) * kMostLanes);
      std::memset(half + filled, 0, sizeof(float));
    }
    std::memset(terms(-1), 0, sizeof(float) * at(update));
  }

  // Rows outside the band are worked on just as far as they can affect it.
  void run(Rows band) {
    for (int y = band.begin - sweeps_ - 2; y < band.end + sweeps_; ++y) {
      if (exists(y + 1)) warp(y + 1);
      if (exists(y) && y >= band.begin - sweeps_) job_.epipolar.strength > 0 ? linearise<true>(y) : linearise<false>(y);
      for (int sweep = 0; sweep < sweeps_; ++sweep) {
        if (exists(y - sweep) && y - sweep > band.begin - sweeps_ + sweep) relax(y - sweep, (y & 1));
      }
      const int finished = y - sweeps_ + 1;
      if (finished >= band.begin && finished < band.end) emit(finished);
    }
  }

 private:
  // The lines of a working row: the motion, the links to the right and below, and five that hold Updates.
  enum Term { flowX, flowY, linkRight, linkDown, update, termCount = update + 5 };
  // The new motion is [xx -xy; -xy yy] times the linked neighbours' sum, plus `offset`, plus a share of the old one.
  struct Update {
    Floats xx, xy, yy;
    Motions offset;
  };
  // The mean of the two frames and their difference, once the second is warped, and the weight of that evidence.
  enum Sample { mean, change, weight, sampleCount };
  static constexpr int kFirstTermLine = 3 * sampleCount + 2;

  // The weight of the pictures where no match is trusted.
  static constexpr float kLeastEvidence = 0.2F;
  // Constancy of brightness counts for this much, against 1 for constancy of its gradient.
  static constexpr float kGrayWeight = 0.085F;
  // Below this square of a residual in pixels, its penalty is quadratic.
  static constexpr float kSmallResidual = 0.005F;
  // A slope counts for little if its square, in gray levels, is under this plus so many times the noise's variance.
  static constexpr float kFaintSlope = 1;
  static constexpr float kNoiseGain = 16;
  // Scale finite differences to match what a shift does to `change` and to its central differences.
  static constexpr float kSlopeGain = 0.55F;
  static constexpr float kBendGain = 0.7F;
  // Ties a pixel to where it starts, so that every system can be solved.
  static constexpr float kDamping = 0.01F;
  // Ties what leaves a rigid scene more firmly, or smoothing would flatten the perspective that the fit gave it.
  static constexpr float kHoldOutside = 6;
  // The pull towards the epipolar line, and the distance from it in pixels at which half of that is left.
  static constexpr float kLinePull = 0.15F;
  static constexpr float kLineReach = 0.38F;

  [[nodiscard]] bool exists(int y) const { return y >= 0 && y < height_; }
  [[nodiscard]] int nearestRow(int y) const { return y < 0 ? 0 : y >= height_ ? height_ - 1 : y; }
  [[nodiscard]] float* line(int index) const {
    return memory_ + kMostLanes + static_cast<ptrdiff_t>(index) * 2 * pitch_;
  }
  [[nodiscard]] float* samples(Sample kind, int y) const { return line(nearestRow(y) % 3 * sampleCount + kind); }
  [[nodiscard]] float* output() const { return line(3 * sampleCount); }
  // Row -1 is all zeros for as long as row 0 needs it, and so is linked to nothing.
  [[nodiscard]] float* terms(int y) const { return line(kFirstTermLine + (y + 1) % (sweeps_ + 3) * termCount); }
  [[nodiscard]] ptrdiff_t at(Term term) const { return static_cast<ptrdiff_t>(term) * 2 * pitch_; }
  [[nodiscard]] Update* updates(int y, int parity) const {
    return reinterpret_cast<Update*>(terms(y) + at(update)) + parity * pitch_ / kLanes;
  }
  [[nodiscard]] int slot(int x) const { return (x & 1) * pitch_ + (x >> 1); }

  void extend(float* row) const {
    row[slot(-1)] = row[0];
    row[slot(width_)] = row[slot(width_ - 1)];
  }

  // The gentler of two slopes, or none at an extreme, so that a motion edge stays a step.
  static VKOF_INLINE Floats limitedSlope(Floats before, Floats centre, Floats after) {
    const Floats a = centre - before;
    const Floats b = after - centre;
    return max(min(a, b), min(max(a, b), 0.0F));
  }

  void start(const View<float>& plane, int y, float* out) const {
    if (!job_.startIsCells) {
      const float* row = plane.row(y);
      for (int i = 0; i < pairs_; i += kLanes) {
        store(out + i, evensAt(row + 2 * i));
        store(out + pitch_ + i, oddsAt(row + 2 * i));
      }
      return;
    }
    const float* row = plane.row(y / 2);
    const float* towards = plane.nearestRow(y / 2 + (y % 2 * 2 - 1));
    const float* away = plane.nearestRow(y / 2 - (y % 2 * 2 - 1));
    for (int i = 0; i < pairs_; i += kLanes) {
      prefetchAt(plane, i, y / 2 + 2);
      const Floats centre = load(row + i);
      const Floats level = centre + limitedSlope(load(away + i), centre, load(towards + i)) * 0.25F;
      const Floats tilt = limitedSlope(load(row + i - 1), centre, load(row + i + 1)) * 0.25F;
      store(out + i, level - tilt);
      store(out + pitch_ + i, level + tilt);
    }
  }

  void warp(int y) const {
    float* flow = terms(y);
    start(job_.start.x, y, flow + at(flowX));
    start(job_.start.y, y, flow + at(flowY));
    const Image second = job_.second.image;
    const uint16_t* first = job_.first.row(y);
    const float* support = job_.support.row(y / 2);
    const uint16_t* secondBelow = second.nearestRow(1);
    const Motions last{static_cast<float>(width_ - 1), static_cast<float>(height_ - 1)};
    const Floats lastTop = static_cast<float>(second.height > 1 ? second.height - 2 : 0);
    const Floats scale = static_cast<float>(job_.second.scale);
    constexpr ptrdiff_t kPixelBytes = sizeof *second.data;
    float* means = samples(mean, y);
    float* changes = samples(change, y);
    float* weights = samples(weight, y);
    const ptrdiff_t toY = at(flowY);
    for (int parity = 0; parity < 2; ++parity) {
      for (int i = 0, count = pairs_, to = parity * pitch_; i < count; i += kLanes, to += kLanes) {
        const Motions target{countFrom(i) * 2.0F + static_cast<float>(parity) + load(flow + to),
                             load(flow + toY + to) + static_cast<float>(y)};
        const Motions inside{clamp(target.x, 0.0F, last.x), clamp(target.y, 0.0F, last.y)};
        const Motions at = inside * scale;
        const Ints left = truncate(at.x);
        const Ints top = truncate(min(at.y, lastTop));
        const Floats across = at.x - toFloats(left);
        Offsets offsets;
        offsets.set(top * second.stride + left);
        // Each parity asks for one of the two rows that the next row but one will need.
        const ptrdiff_t ahead = (4 + parity) * ptrdiff_t{second.stride} * kPixelBytes;
        for (int lane = 0; kPrefetches && lane < kLanes; lane += 8) prefetch(second.data + offsets.at[lane], ahead);
        Ints uppers;
        Ints lowers;
        gatherTwice<uint16_t>(second.data, secondBelow, offsets, uppers, lowers);
        const Floats upper = between(uppers, across);
        const Floats lower = between(lowers, across);
        const Floats warped = upper + (lower - upper) * (at.y - toFloats(top));
        if constexpr (kPrefetches) prefetchBeyond(first + 2 * i, sizeof(Ints));
        const Floats own = firstPixels(loadInts(first + 2 * i + parity));
        store(means + to, (warped + own) * (0.5F / kGrayUnit));
        store(changes + to, (warped - own) * (1.0F / kGrayUnit));
        store(weights + to,
              select(length(target - inside) < 0.25F, min(load(support + i) + kLeastEvidence, 1.0F), 0.0F));
      }
    }
    if (job_.visibility.data != nullptr) discountHidden(job_.visibility.row(y), weights);
    extend(means);
    extend(changes);
  }

  // A hidden pixel has nothing to match. It keeps some weight, since a wrong motion makes a pixel seem hidden too.
  void discountHidden(const float* visibility, float* weights) const {
    constexpr float kHidden = 0.08F;
    for (int i = 0; i < pairs_; i += kLanes) {
      store(weights + i, load(weights + i) * max(evensAt(visibility + 2 * i), kHidden));
      store(weights + pitch_ + i, load(weights + pitch_ + i) * max(oddsAt(visibility + 2 * i), kHidden));
    }
  }

  // Smoothing is weak across edges of the picture and of the motion.
  void link(int y) const {
    float* own = terms(y);
    const float* next = terms(nearestRow(y + 1));
    const float* means = samples(mean, y);
    const float* meansBelow = samples(mean, y + 1);
    const ptrdiff_t toY = at(flowY);
    float* right = own + at(linkRight);
    float* down = own + at(linkDown);
    const float across = job_.smoothness;
    const float downwards = y + 1 < height_ ? across : 0;
    const Floats smoothSlopeSquared = job_.tuning.smoothSlope * job_.tuning.smoothSlope;
    const Floats perContrast = 1 / job_.tuning.edgeContrast;
    const auto strength = [&](Motions step, Floats contrast) {
      return roughInverseRoot((square(step.x) + square(step.y) + smoothSlopeSquared) *
                              (square(contrast * perContrast) + 1.0F));
    };
    for (int parity = 0; parity < 2; ++parity) {
      const int toRight = slot(parity + 1) - slot(parity);
      for (int i = parity * pitch_, end = i + pairs_; i < end; i += kLanes) {
        const Motions here{load(own + i), load(own + toY + i)};
        const Floats gray = load(means + i);
        const Motions beside{load(own + i + toRight), load(own + toY + i + toRight)};
        const Motions below{load(next + i), load(next + toY + i)};
        store(right + i, strength(beside - here, load(means + i + toRight) - gray) * across);
        store(down + i, strength(below - here, load(meansBelow + i) - gray) * downwards);
      }
    }
    right[slot(-1)] = 0;
    right[slot(width_ - 1)] = 0;
  }

  // Solves each pixel's 2x2 system ahead, as a function of its neighbours' motions.
  template <bool Rigid>
  void linearise(int y) const {
    link(y);
    float* own = terms(y);
    const float* linkUp = terms(y - 1) + at(linkDown);
    const float* m0 = samples(mean, y - 1);
    const float* m1 = samples(mean, y);
    const float* m2 = samples(mean, y + 1);
    const float* c0 = samples(change, y - 1);
    const float* c1 = samples(change, y);
    const float* c2 = samples(change, y + 1);
    const float* weights = samples(weight, y);
    const ptrdiff_t term = at(flowY);
    const Floats noise = job_.noise * job_.noise;
    const Floats overRelaxation = job_.tuning.overRelaxation;
    const Floats faint = noise * kNoiseGain + kFaintSlope;
    for (int parity = 0; parity < 2; ++parity) {
      const int toLeft = slot(parity - 1) - slot(parity);
      Update* next = updates(y, parity);
      for (ptrdiff_t i = parity * pitch_, end = i + pairs_; i < end; i += kLanes) {
        const ptrdiff_t l = i + toLeft;
        const ptrdiff_t r = l + 1;
        const Floats twice = load(m1 + i) * 2.0F;
        const Floats dx = (load(m1 + r) - load(m1 + l)) * kSlopeGain;
        const Floats dy = (load(m2 + i) - load(m0 + i)) * kSlopeGain;
        const Floats dxx = (load(m1 + r) + load(m1 + l) - twice) * kBendGain;
        const Floats dyy = (load(m2 + i) + load(m0 + i) - twice) * kBendGain;
        const Floats dxy = ((load(m2 + r) - load(m2 + l)) - (load(m0 + r) - load(m0 + l))) * 0.25F;
        const Floats dt = load(c1 + i);
        const Floats dxt = (load(c1 + r) - load(c1 + l)) * 0.5F;
        const Floats dyt = (load(c2 + i) - load(c0 + i)) * 0.5F;

        const Floats evidence = load(weights + i);
        const Floats slope = square(dx) + square(dy) + faint;
        const Floats bendX = square(dxx) + square(dxy);
        const Floats bendY = square(dyy) + square(dxy);
        const Floats bend = bendX + bendY + faint;
        const Floats grayError = square(dt) + noise;
        const Floats gradientError = square(dxt) + square(dyt) + noise;
        const Floats ofGray = roughInverseRoot(slope * (grayError + slope * kSmallResidual)) * (evidence * kGrayWeight);
        const Floats ofGradient = roughInverseRoot(bend * (gradientError + bend * kSmallResidual)) * evidence;

        Floats xx = ofGray * square(dx) + ofGradient * bendX + kDamping;
        Floats yy = ofGray * square(dy) + ofGradient * bendY + kDamping;
        Floats xy = ofGray * (dx * dy) + ofGradient * (dxy * (dxx + dyy));
        Floats pullX = ofGray * dt * dx + ofGradient * (dxx * dxt + dxy * dyt);
        Floats pullY = ofGray * dt * dy + ofGradient * (dxy * dxt + dyy * dyt);

        float* out = own + i;
        const Motions flow{load(out), load(out + term)};
        if constexpr (Rigid) {
          const Floats x = countFrom(static_cast<int>(i) - parity * pitch_) * 2.0F + static_cast<float>(parity);
          const EpipolarLines lines(job_.epipolar,
                                    {x - job_.epipolar.centre.x, static_cast<float>(y) - job_.epipolar.centre.y});
          const Floats off = lines.distance(flow);
          const Motions pull = lines.normal() * (roughInverse(square(off * (1 / kLineReach)) + 1.0F) *
                                                 (job_.epipolar.strength * kLinePull));
          const Floats hold = select(Floats(0.0F) < evidence, 0.0F, job_.epipolar.strength * kHoldOutside);
          xx = xx + pull.x * lines.normal().x + hold;
          yy = yy + pull.y * lines.normal().y + hold;
          xy = xy + pull.x * lines.normal().y;
          pullX = pullX + pull.x * off;
          pullY = pullY + pull.y * off;
        }
        const Floats links = load(out + linkRight * term) + load(out + linkRight * term + toLeft) +
                             load(out + linkDown * term) + load(linkUp + i);
        const Floats scale = overRelaxation / ((xx + links) * (yy + links) - square(xy));
        const Floats gXX = (yy + links) * scale;
        const Floats gYY = (xx + links) * scale;
        const Floats gXY = xy * scale;
        const Floats wantX = xx * flow.x + xy * flow.y - pullX;
        const Floats wantY = xy * flow.x + yy * flow.y - pullY;
        *next++ = {gXX, gXY, gYY, {gXX * wantX - gXY * wantY, gYY * wantY - gXY * wantX}};
      }
    }
  }

  void relax(int y, int parity) const {
    const ptrdiff_t toY = at(flowY);
    float* own = terms(y) + slot(parity);
    const float* left = terms(y) + slot(parity - 1);
    const float* above = terms(y - 1) + slot(parity);
    const float* below = terms(nearestRow(y + 1)) + slot(parity);
    const float* leftLinks = left + at(linkRight);
    const float* rightLinks = own + at(linkRight);
    const float* upLinks = above + at(linkDown);
    const float* downLinks = own + at(linkDown);
    const Update* next = updates(y, parity);
    const Floats keep = 1 - job_.tuning.overRelaxation;
    for (ptrdiff_t i = 0, count = pairs_; i < count; i += kLanes, ++next) {
      const auto flow = [&](const float* row) { return Motions{load(row + i), load(row + toY + i)}; };
      const Motions sum = (flow(left) * load(leftLinks + i) + flow(left + 1) * load(rightLinks + i)) +
                          (flow(above) * load(upLinks + i) + flow(below) * load(downLinks + i));
      const Motions pull{next->xx * sum.x - next->xy * sum.y, next->yy * sum.y - next->xy * sum.x};
      const Motions relaxed = flow(own) * keep + next->offset + pull;
      store(own + i, relaxed.x);
      store(own + toY + i, relaxed.y);
    }
  }

  void emit(int y) const {
    const float* flowsX = terms(y) + at(flowX);
    const float* flowsY = terms(y) + at(flowY);
    if (job_.result.x.data != nullptr) {
      float* outX = job_.result.x.row(y);
      float* outY = job_.result.y.row(y);
      for (int i = 0; i < pairs_; i += kLanes) {
        storeZipped(outX + 2 * i, load(flowsX + i), load(flowsX + pitch_ + i));
        storeZipped(outY + 2 * i, load(flowsY + i), load(flowsY + pitch_ + i));
      }
      extendRow(job_.result, y);
    }
    if (job_.pairs == nullptr) return;
    float* out = job_.pairs + static_cast<size_t>(y) * width_ * 2;
    const Floats scale = job_.pairScale;
    for (int i = 0; i < pairs_; i += kLanes) {
      const Motions even = Motions{load(flowsX + i), load(flowsY + i)} * scale;
      const Motions odd = Motions{load(flowsX + pitch_ + i), load(flowsY + pitch_ + i)} * scale;
      if constexpr (kPrefetches) prefetchBeyond(out + 4 * i, 4 * sizeof(Floats));
      const int remaining = width_ - 2 * i;
      float* to = remaining < 2 * kLanes ? output() : out + 4 * i;
      storeZipped(to, zipLow(even.x, odd.x), zipLow(even.y, odd.y));
      storeZipped(to + 2 * kLanes, zipHigh(even.x, odd.x), zipHigh(even.y, odd.y));
      if (remaining < 2 * kLanes) std::memcpy(out + 4 * i, to, sizeof(float) * 2 * remaining);
    }
  }

  const RefineJob& job_;
  const int width_;
  const int height_;
  const int pairs_;
  const int pitch_;
  const int sweeps_;
  float* const memory_;
};

void refine(const RefineJob& job, Rows rows, void* scratch) { Refiner(job, scratch).run(rows); }
