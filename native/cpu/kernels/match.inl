// Patch matching, with one patch in each lane.

// What the scene as a whole adds to the price of a motion.
struct AnyScene {
  VKOF_INLINE AnyScene(const EpipolarGeometry&, int, int) {}

  [[nodiscard]] VKOF_INLINE Floats price(Motions, Floats others) const { return others; }
};

class RigidScene {
 public:
  VKOF_INLINE RigidScene(const EpipolarGeometry& geometry, int column, int row)
      : lines_(geometry, centresOfSquares<4>(geometry, column, row)), strength_(geometry.strength) {}

  [[nodiscard]] VKOF_INLINE Floats price(Motions motion, Floats others) const {
    // For each pixel from the epipolar line, up to a cap. Rounding to whole pixels is free.
    constexpr float kLinePrice = 100;
    constexpr float kLineCap = 1.4F;
    return others + clamp(abs(lines_.distance(motion)) - 0.5F, 0.0F, kLineCap) * (strength_ * kLinePrice);
  }

 private:
  EpipolarLines lines_;
  float strength_;
};

// Keeps the best of the motions that are tried. Straying from the prior and from neighbours has a price, up to a cap.
// Motions are tried in batches, as each comparison is a long chain that the processor can overlap only with another.
template <int Neighbours, typename Scene>
class Search {
 public:
  VKOF_INLINE Search(const MatchJob& job, int column, int row, Motions prior, Motions start,
                     const Motions (&neighbours)[Neighbours])
      : windows_(job.first, job.second, column, row),
        prior_(prior),
        neighbours_(neighbours),
        tuning_(job.tuning),
        scene_(job.epipolar, column, row),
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

  // Tries a whole square of motions around the prior, unless the best so far is good. Along an edge or in a regular
  // pattern, a distant motion would otherwise win just by falling nearer to a whole pixel. For the same reason the best
  // counts as if it had its fraction of a pixel, where that explains most of its distance.
  VKOF_INLINE void searchIfPoor(int radiusX, int radiusY) {
    // A match is good if its distance is under this share of the texture. Unrelated patches differ by more than all.
    constexpr float kGoodMatch = 0.45F;
    Floats around[4];
    measureAround(best_, around);
    const Floats gain = gainFromFraction(around);
    const Floats texture = windows_.texture();
    const Floats cost = cost_ - clamp(gain * 3.0F - distance_, 0.0F, distance_);
    const Mask good = distance_ - gain < texture * kGoodMatch;
    // Nothing beats a cost of 0.
    cost_ = select(good, 0.0F, cost);
    if (any(Floats(0.0F) < cost_)) scan(radiusX, radiusY, texture);
    cost_ = select(good, cost, cost_);
  }

  VKOF_INLINE void settle() {
    const Motions centre = best_;
    Floats distances[4];
    measureAround(best_, distances);
    VKOF_UNROLL
    for (int side = 0; side < 4; ++side) {
      const Motions motion = centre + Motions{static_cast<float>(kSides[side][0]), static_cast<float>(kSides[side][1])};
      keepIfBetter(motion, distances[side], price(motion));
    }
  }

  // Moves to the tip of a V through the distances on either side. Returns how sharp the blunter V is, from 0 to 1.
  VKOF_INLINE Floats finish() {
    Floats distances[4];
    measureAround(best_, distances);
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
    if (tuning_.guardsMatches) sharpness = sharpnessAlongEdge(sharpness, steepest);
    const Floats share = tuning_.guardsMatches ? leadOverPrior() : 1.0F;
    best_ = best_ + Motions{tips[0], tips[1]};
    return share * clamp((sharpness / (distance_ + kDistanceFloor) - tuning_.leastSharpness) * tuning_.sharpnessGain,
                         0.0F, 1.0F);
  }

 private:
  static constexpr int kBatch = 8;
  static constexpr int kSides[4][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

  [[nodiscard]] VKOF_INLINE Mask differs(Motions motion) const { return Floats(0.0F) < length(motion - best_); }

  // Every second motion in a square, as on a chessboard; `settle` finds the ones between.
  // Nearly all of them lose on distance alone, so the price is worked out only for the rest.
  VKOF_INLINE void scan(int radiusX, int radiusY, Floats texture) {
    const Motions centre = nearest(prior_);
    const Mask blankLoses = cost_ < texture;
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

  VKOF_INLINE void keepIfBetter(Motions motion, Floats distance, Floats price) {
    const Mask better = distance + price < cost_;
    best_ = select(better, motion, best_);
    distance_ = select(better, distance, distance_);
    cost_ = select(better, distance + price, cost_);
  }

  VKOF_INLINE void measureAround(Motions motion, Floats (&distances)[4]) {
    windows_.locate(motion, places_[0]);
    VKOF_KEEP_LOOP
    for (int side = 0; side < 4; ++side) {
      distances[side] = windows_.distance(places_[0], kSides[side][0], kSides[side][1]);
    }
  }

  // How much lower the tip of a V through the distances on either side is than the distance in the middle.
  static VKOF_INLINE Floats gainFromFraction(const Floats (&around)[4]) {
    return (abs(around[0] - around[1]) + abs(around[2] - around[3])) * 0.5F;
  }

  // A slanted edge matches well wherever it falls on whole pixels, and that minimum seems sharp in both x and y. So the
  // diagonals count too, and a match far from the prior must be sharp in proportion to its steepest side.
  [[nodiscard]] VKOF_INLINE Floats sharpnessAlongEdge(Floats sharpness, Floats steepest) const {
    constexpr float kShareOfSteepest = 0.28F;
    constexpr float kNearPrior = 0.83F;
    VKOF_KEEP_LOOP
    for (int side = -1; side < 2; side += 2) {
      const Floats both = windows_.distance(places_[0], side, 1) + windows_.distance(places_[0], -side, -1);
      sharpness = min(sharpness, both * 0.5F - distance_);
    }
    const Floats leap = clamp(length(best_ - prior_) * (1 / kNearPrior) - 1.0F, 0.0F, 1.0F);
    return sharpness - max(steepest - distance_, 0.0F) * leap * kShareOfSteepest;
  }

  // From 0 to 1. In a regular pattern a distant match is sharp, but no better than the prior is at its best.
  [[nodiscard]] VKOF_INLINE Floats leadOverPrior() {
    // A match this near the prior needs no lead. A lead is whole at this share of the match's own distance.
    constexpr float kNoLeap = 2.3F;
    constexpr float kWholeLead = 0.35F;
    constexpr float kLeastLead = 0.024F;
    const Floats nearness = clamp(Floats(kNoLeap + 1) - length(best_ - prior_), 0.0F, 1.0F);
    if (!any(nearness < 1.0F)) return 1.0F;
    Floats around[4];
    measureAround(nearest(prior_), around);
    const Floats rival = min(min(min(around[0], around[1]), min(around[2], around[3])),
                             windows_.distance(places_[0]) - gainFromFraction(around));
    return max(clamp((rival - distance_) / ((distance_ + kDistanceFloor) * kWholeLead), kLeastLead, 1.0F), nearness);
  }

  [[nodiscard]] VKOF_INLINE Floats price(Motions motion) const {
    Floats strays = min(length(motion - neighbours_[0]), kNeighbourCap);
    for (int index = 1; index < Neighbours; ++index) {
      strays = strays + min(length(motion - neighbours_[index]), kNeighbourCap);
    }
    const Floats sum = strays * kNeighbourPrice + min(length(motion - prior_), kPriorCap) * kPriorPrice;
    return scene_.price(motion, sum * tuning_.strayPrice);
  }

  // Prices are in units of distance for each pixel of straying, up to so many pixels.
  static constexpr float kPriorPrice = 27;
  static constexpr float kPriorCap = 5;
  static constexpr float kNeighbourPrice = 34;
  static constexpr float kNeighbourCap = 8;
  static constexpr float kLongestTip = 0.8F;
  // Sharpness is the rise in distance one pixel away, as a share of the distance itself plus this.
  static constexpr float kDistanceFloor = 160;

  Windows<8> windows_;
  Motions prior_;
  const Motions (&neighbours_)[Neighbours];
  const Tuning& tuning_;
  Scene scene_;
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
template <typename Scene>
void firstPass(const MatchJob& job, int column, int row, bool follows) {
  const Motions prior = priorOf(job, column, row);
  const Motions above[] = {nearest(follows ? load(job.result, column, row - 1) : prior)};
  Search<1, Scene> search(job, column, row, prior, nearest(prior), above);
  if (job.radius > 0) {
    search.settle();
    search.searchIfPoor(job.radius < job.first.width ? job.radius : job.first.width - 1,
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

template <typename Scene>
void laterPass(const MatchJob& job, int column, int row, bool follows) {
  const int behind = job.upwards ? row + 1 : row - 1;
  const Field& passed = follows ? job.result : job.previous;
  const Motions neighbours[] = {nearest(load(passed, column, behind)), load(job.previous, column, 2 * row - behind),
                                load(job.previous, column - 1, row), load(job.previous, column + 1, row)};
  Search<4, Scene> search(job, column, row, priorOf(job, column, row), load(job.previous, column, row), neighbours);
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
  const bool isFirst = job.previous.x.data == nullptr;
  auto* pass = isFirst ? firstPass<AnyScene> : laterPass<AnyScene>;
  if (job.epipolar.strength > 0) pass = isFirst ? firstPass<RigidScene> : laterPass<RigidScene>;
  for (int index = rows.begin; index < rows.end; ++index) {
    const int row = job.upwards ? rows.end - 1 - (index - rows.begin) : index;
    const bool follows = index > rows.begin && (job.upwards ? row + 1 : row) % kScanRows != 0;
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      prefetchForMatch(job, column, row);
      pass(job, column, row, follows);
    }
    extendRow(job.result, row);
  }
}
