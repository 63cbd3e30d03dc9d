// Patch matching, with one patch in each lane.

// Keeps the best of the motions that are tried. Straying from the prior and from neighbours has a price, up to a cap.
// Motions are tried in batches, as each comparison is a long chain that the processor can overlap only with another.
template <int Neighbours>
class Search {
 public:
  VKOF_INLINE Search(const MatchJob& job, int column, int row, Motions prior, Motions start,
                     const Motions (&neighbours)[Neighbours])
      : windows_(job.first, job.second, column, row),
        prior_(prior),
        neighbours_(neighbours),
        tuning_(job.tuning),
        best_(start) {
    windows_.locate(start, places_[0]);
    distance_ = windows_.distance(places_[0]);
    cost_ = distance_ + price(start);
    windows_.prefetchNext(places_[0]);
  }

  [[nodiscard]] VKOF_INLINE Motions best() const { return best_; }

  // Drops only what could change no lane, so the number of lanes has no effect on the result.
  VKOF_INLINE void propose(Motions motion) {
    proposals_[count_] = motion;
    windows_.locate(motion, places_[count_]);
    count_ += any(differs(motion)) ? 1 : 0;
  }

  VKOF_INLINE void choose(float bonus = 0) {
    for (int index = 0; index < count_; ++index) {
      const Motions motion = proposals_[index];
      keepIfBetter(motion, windows_.distance(places_[index]), select(differs(motion), price(motion) - bonus, cost_));
    }
    count_ = 0;
  }

  // Every second motion in a square, as on a chessboard; `settle` finds the ones between.
  // Nearly all of them lose on distance alone, so the price is worked out only for the rest.
  VKOF_INLINE void scan(int radiusX, int radiusY) {
    const Motions centre = nearest(prior_);
    const Mask blankLoses = cost_ < windows_.texture();
    for (int y = -radiusY; y <= radiusY; ++y) {
      const Floats down = centre.y + static_cast<float>(y);
      if (!any(Floats(0.0F) < select(blankLoses, windows_.rowsInside(down), 1.0F))) continue;
      for (int left = -radiusX + ((radiusX + y) & 1); left <= radiusX; left += 2 * kBatch) {
        const int count = (radiusX - left) / 2 < kBatch ? (radiusX - left) / 2 + 1 : kBatch;
        const auto motion = [&](int index) { return Motions{centre.x + static_cast<float>(left + 2 * index), down}; };
        for (int index = 0; index < count; ++index) windows_.locate(motion(index), places_[index]);
        for (int index = 0; index < count; ++index) {
          const Floats distance = windows_.distance(places_[index]);
          if (any(distance < cost_)) keepIfBetter(motion(index), distance, price(motion(index)));
        }
      }
    }
  }

  VKOF_INLINE void settle() {
    const Motions centre = best_;
    Floats distances[4];
    measureAround(distances);
    VKOF_UNROLL
    for (int side = 0; side < 4; ++side) {
      const Motions motion = centre + Motions{static_cast<float>(kSides[side][0]), static_cast<float>(kSides[side][1])};
      keepIfBetter(motion, distances[side], price(motion));
    }
  }

  // Counts the best motion as if it had its fraction of a pixel, where that explains most of its distance. Along an
  // edge or in a regular pattern, a distant motion would otherwise win just by falling nearer to a whole pixel.
  VKOF_INLINE void allowForFraction() {
    Floats distances[4];
    measureAround(distances);
    const Floats gain = (abs(distances[0] - distances[1]) + abs(distances[2] - distances[3])) * 0.5F;
    cost_ = cost_ - clamp(gain * 3.0F - distance_, 0.0F, distance_);
  }

  // Moves to the tip of a V through the distances on either side. Returns how sharp the blunter V is, from 0 to 1.
  VKOF_INLINE Floats finish() {
    Floats distances[4];
    measureAround(distances);
    Floats tips[2];
    Floats sharpness = 1e9F;
    Floats steepest = 0.0F;
    for (int axis = 0; axis < 2; ++axis) {
      const Floats before = distances[2 * axis];
      const Floats after = distances[2 * axis + 1];
      tips[axis] =
          clamp((before - after) / (max(max(before, after) - distance_, 1.0F) * 2.0F), -kLongestTip, kLongestTip);
      const Floats rise = (before + after) * 0.5F - distance_;
      sharpness = min(sharpness, rise);
      steepest = max(steepest, rise);
    }
    if (tuning_.guardsEdges) sharpness = sharpnessAlongEdge(sharpness, steepest);
    best_ = best_ + Motions{tips[0], tips[1]};
    return clamp((sharpness / (distance_ + kDistanceFloor) - kLeastSharpness) * kSharpnessGain, 0.0F, 1.0F);
  }

 private:
  static constexpr int kBatch = 8;
  static constexpr int kSides[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

  [[nodiscard]] VKOF_INLINE Mask differs(Motions motion) const { return Floats(0.0F) < length(motion - best_); }

  VKOF_INLINE void keepIfBetter(Motions motion, Floats distance, Floats price) {
    const Mask better = distance + price < cost_;
    best_ = select(better, motion, best_);
    distance_ = select(better, distance, distance_);
    cost_ = select(better, distance + price, cost_);
  }

  VKOF_INLINE void measureAround(Floats (&distances)[4]) {
    windows_.locate(best_, places_[0]);
    VKOF_KEEP_LOOP
    for (int side = 0; side < 4; ++side) {
      distances[side] = windows_.distance(places_[0], kSides[side][0], kSides[side][1]);
    }
  }

  // A slanted edge matches well wherever it falls on whole pixels, and that minimum seems sharp in both x and y. So the
  // diagonals count too, and a match far from the prior must be sharp in proportion to its steepest side.
  [[nodiscard]] VKOF_INLINE Floats sharpnessAlongEdge(Floats sharpness, Floats steepest) const {
    constexpr float kShareOfSteepest = 0.35F;
    constexpr float kNearPrior = 1.5F;
    VKOF_KEEP_LOOP
    for (int side = -1; side < 2; side += 2) {
      const Floats both = windows_.distance(places_[0], side, 1) + windows_.distance(places_[0], -side, -1);
      sharpness = min(sharpness, both * 0.5F - distance_);
    }
    const Floats leap = clamp(length(best_ - prior_) * (1 / kNearPrior) - 1.0F, 0.0F, 1.0F);
    return sharpness - max(steepest - distance_, 0.0F) * leap * kShareOfSteepest;
  }

  [[nodiscard]] VKOF_INLINE Floats price(Motions motion) const {
    Floats strays = min(length(motion - neighbours_[0]), kNeighbourCap);
    for (int index = 1; index < Neighbours; ++index) {
      strays = strays + min(length(motion - neighbours_[index]), kNeighbourCap);
    }
    return (strays * kNeighbourPrice + min(length(motion - prior_), kPriorCap) * kPriorPrice) * tuning_.strayPrice;
  }

  // Prices are in units of distance for each pixel of straying, up to so many pixels.
  static constexpr float kPriorPrice = 27;
  static constexpr float kPriorCap = 5;
  static constexpr float kNeighbourPrice = 34;
  static constexpr float kNeighbourCap = 8;
  static constexpr float kLongestTip = 0.8F;
  // Confidence grows with the rise in distance one pixel away, as a share of the distance itself.
  static constexpr float kDistanceFloor = 160;
  static constexpr float kLeastSharpness = 0.09F;
  static constexpr float kSharpnessGain = 2.5F;

  Windows<8> windows_;
  Motions prior_;
  const Motions (&neighbours_)[Neighbours];
  const Tuning& tuning_;
  Motions best_;
  Floats distance_;
  Floats cost_;
  Motions proposals_[kBatch];
  Offsets places_[kBatch];
  int count_ = 0;
};

VKOF_INLINE Motions priorOf(const MatchJob& job, int column, int row) {
  return job.priorIsPatches ? load(job.prior, column, row) * 2.0F : priorOfPatches(job.prior, column, row);
}

// `follows` says whether this pass has already done the row before.
void firstPass(const MatchJob& job, int column, int row, bool follows) {
  const Motions prior = priorOf(job, column, row);
  const Motions above[] = {nearest(follows ? load(job.result, column, row - 1) : prior)};
  Search<1> search(job, column, row, prior, nearest(prior), above);
  if (job.radius > 0) {
    if (job.tuning.guardsEdges) {
      search.settle();
      search.allowForFraction();
    }
    search.scan(job.radius < job.first.width ? job.radius : job.first.width - 1,
                job.radius < job.first.height ? job.radius : job.first.height - 1);
  }
  if (job.parents.x.data != nullptr) {
    for (int corner = 0; corner < 3; ++corner) {
      search.propose(nearest(spread(job.parents, column, coarseRow(row, corner / 2), corner % 2) * 2.0F));
    }
  }
  search.propose(above[0]);
  search.choose();
  if (job.seeds.x.data != nullptr) {
    search.propose(nearest(load(job.seeds, column, row)));
    search.choose(job.seedBonus);
  }
  search.settle();
  store(job.result, column, row, search.best());
}

void laterPass(const MatchJob& job, int column, int row, bool follows) {
  const int behind = job.upwards ? row + 1 : row - 1;
  const Field& passed = follows ? job.result : job.previous;
  const Motions neighbours[] = {nearest(load(passed, column, behind)), load(job.previous, column, 2 * row - behind),
                                load(job.previous, column - 1, row), load(job.previous, column + 1, row)};
  Search<4> search(job, column, row, priorOf(job, column, row), load(job.previous, column, row), neighbours);
  search.propose(neighbours[0]);
  for (const int side : {-1, 1}) {
    search.propose(nearest(load(passed, column + side, behind)));
    search.propose(load(job.previous, column + side * job.reach, row));
  }
  search.choose();
  if (job.confidence.data == nullptr) {
    search.settle();
  } else {
    store(job.confidence.row(row) + column, search.finish());
  }
  store(job.result, column, row, search.best());
}

VKOF_INLINE void prefetchForMatch(const MatchJob& job, int column, int row) {
  const int step = job.upwards ? -1 : 1;
  if (job.priorIsPatches) {
    prefetchAt(job.prior, column, row + step);
  } else {
    prefetchPriorOfPatches(job.prior, column, row + step);
  }
  if (job.previous.x.data != nullptr) prefetchAt(job.previous, column, row + 2 * step);
  prefetchAt(job.result, column, row + step);
}

void match(const MatchJob& job, Rows rows) {
  for (int index = rows.begin; index < rows.end; ++index) {
    const int row = job.upwards ? rows.end - 1 - (index - rows.begin) : index;
    const bool follows = index > rows.begin && (job.upwards ? row + 1 : row) % kScanRows != 0;
    const auto pass = job.previous.x.data == nullptr ? firstPass : laterPass;
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      prefetchForMatch(job, column, row);
      pass(job, column, row, follows);
    }
    extendRow(job.result, row);
  }
}
