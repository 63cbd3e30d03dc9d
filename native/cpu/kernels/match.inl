// Patch matching, with one patch in each lane.

// A row of windows in the first frame, `Columns` pixels wide and four high. Each is centred on a square of half its
// width, and those squares tile the frame.
template <int Columns>
class Windows {
 public:
  VKOF_INLINE Windows(const Features& first, const Features& second, int column, int row)
      : corner_{countFrom(column) * static_cast<float>(kStep) + static_cast<float>(kLeft),
                static_cast<float>(row * kStep + kTop)},
        end_{static_cast<float>(first.width), static_cast<float>(first.height)},
        first_(first.row(row * kStep + kTop) + (column * kStep + kLeft)),
        second_(second.data),
        stride_(second.stride) {}

  // How unlike the second frame each window is after a motion of whole pixels. Outside the frame is featureless.
  [[nodiscard]] VKOF_INLINE Floats distance(Motions motion) const {
    const Ints x = truncate(clamp(corner_.x + motion.x, -static_cast<float>(Columns), end_.x));
    const Ints y = truncate(clamp(corner_.y + motion.y, -4.0F, end_.y));
    return toFloats(patchDistances<Columns, 2>(first_, second_, y * stride_ + x, 2 * ptrdiff_t{stride_}));
  }

 private:
  static constexpr int kStep = Columns / 2;
  static constexpr int kLeft = (kStep - Columns) / 2;
  static constexpr int kTop = (kStep - 4) / 2;
  Motions corner_;
  Motions end_;
  const uint32_t* first_;
  const uint32_t* second_;
  int stride_;
};

// Keeps the best of the motions that are tried. Straying from the prior and from neighbours has a price, up to a cap.
class Search {
 public:
  VKOF_INLINE Search(const MatchJob& job, int column, int row)
      : windows_(job.first, job.second, column, row), prior_(priorOfPatches(job.prior, column, row)) {}

  [[nodiscard]] VKOF_INLINE Motions prior() const { return prior_; }
  [[nodiscard]] VKOF_INLINE Motions best() const { return best_; }

  VKOF_INLINE void addNeighbour(Motions neighbour) { neighbours_[neighbourCount_++] = neighbour; }

  VKOF_INLINE void begin(Motions motion) {
    best_ = motion;
    distance_ = distanceOf(motion);
    cost_ = distance_ + price(motion);
  }

  // The early returns only skip work that could change no lane, so the number of lanes has no effect on the result.
  void consider(Motions motion, float bonus = 0) {
    const Mask differs = Floats(0.0F) < length(motion - best_);
    if (!any(differs)) return;
    const Floats least = select(differs, price(motion) - bonus, cost_);
    if (!any(least < cost_)) return;
    const Floats distance = windows_.distance(motion);
    const Mask better = distance + least < cost_;
    best_ = select(better, motion, best_);
    distance_ = select(better, distance, distance_);
    cost_ = select(better, distance + least, cost_);
  }

  // Every second motion in a square, as on a chessboard; `settle` finds the ones between.
  void scan(int radiusX, int radiusY) {
    const Motions centre = nearest(prior_);
    for (int y = -radiusY; y <= radiusY; ++y) {
      for (int x = -radiusX + ((radiusX + y) & 1); x <= radiusX; x += 2) {
        consider(centre + Motions{static_cast<float>(x), static_cast<float>(y)});
      }
    }
  }

  VKOF_INLINE void settle() {
    const Motions centre = best_;
    for (int side = 0; side < 4; ++side) consider(centre + step(side));
  }

  // Moves to the tip of a V through the distances on either side. Returns how sharp the blunter V is, from 0 to 1.
  VKOF_INLINE Floats finish() {
    Floats tips[2];
    Floats sharpness = 1e9F;
    for (int axis = 0; axis < 2; ++axis) {
      const Floats before = distanceOf(best_ + step(2 * axis));
      const Floats after = distanceOf(best_ + step(2 * axis + 1));
      tips[axis] =
          clamp((before - after) / (max(max(before, after) - distance_, 1.0F) * 2.0F), -kLongestTip, kLongestTip);
      sharpness = min(sharpness, (before + after) * 0.5F - distance_);
    }
    best_ = best_ + Motions{tips[0], tips[1]};
    return clamp((sharpness / (distance_ + kDistanceFloor) - kLeastSharpness) * kSharpnessGain, 0.0F, 1.0F);
  }

 private:
  static VKOF_INLINE Motions step(int side) {
    constexpr float kSteps[][2] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};
    return {kSteps[side][0], kSteps[side][1]};
  }

  [[nodiscard]] Floats distanceOf(Motions motion) const { return windows_.distance(motion); }

  [[nodiscard]] VKOF_INLINE Floats price(Motions motion) const {
    Floats strays = 0.0F;
    for (int index = 0; index < neighbourCount_; ++index) {
      strays = strays + min(length(motion - neighbours_[index]), kNeighbourCap);
    }
    return strays * kNeighbourPrice + min(length(motion - prior_), kPriorCap) * kPriorPrice;
  }

  // Prices are in units of distance for each pixel of straying, up to so many pixels.
  static constexpr float kPriorPrice = 38;
  static constexpr float kPriorCap = 5;
  static constexpr float kNeighbourPrice = 48;
  static constexpr float kNeighbourCap = 8;
  static constexpr float kLongestTip = 0.8F;
  // Confidence grows with the rise in distance one pixel away, as a share of the distance itself.
  static constexpr float kDistanceFloor = 220;
  static constexpr float kLeastSharpness = 0.09F;
  static constexpr float kSharpnessGain = 2.5F;

  Windows<8> windows_;
  Motions prior_;
  Motions neighbours_[4];
  Motions best_;
  Floats distance_;
  Floats cost_;
  int neighbourCount_ = 0;
};

// `follows` says whether this pass has already done the row before.
VKOF_INLINE void firstPass(const MatchJob& job, int column, int row, bool follows, Search& search) {
  const Motions above = follows ? nearest(load(job.result, column, row - 1)) : nearest(search.prior());
  search.addNeighbour(above);
  search.begin(nearest(search.prior()));
  if (job.radius > 0) {
    search.scan(job.radius < job.first.width ? job.radius : job.first.width - 1,
                job.radius < job.first.height ? job.radius : job.first.height - 1);
  }
  if (job.parents.x.data != nullptr) {
    for (int corner = 0; corner < 3; ++corner) {
      search.consider(nearest(spread(job.parents, column, coarseRow(row, corner / 2), corner % 2) * 2.0F));
    }
  }
  search.consider(above);
  if (job.seeds.x.data != nullptr) search.consider(nearest(load(job.seeds, column, row)), job.seedBonus);
}

VKOF_INLINE void laterPass(const MatchJob& job, int column, int row, bool follows, Search& search) {
  const int behind = job.upwards ? row + 1 : row - 1;
  const Field& passed = follows ? job.result : job.previous;
  const Motions last = nearest(load(passed, column, behind));
  search.addNeighbour(last);
  search.addNeighbour(load(job.previous, column, 2 * row - behind));
  search.addNeighbour(load(job.previous, column - 1, row));
  search.addNeighbour(load(job.previous, column + 1, row));
  search.begin(load(job.previous, column, row));
  search.consider(last);
  for (const int side : {-1, 1}) {
    search.consider(nearest(load(passed, column + side, behind)));
    search.consider(load(job.previous, column + side * job.reach, row));
  }
}

void match(const MatchJob& job, Rows rows) {
  for (int index = rows.begin; index < rows.end; ++index) {
    const int row = job.upwards ? rows.end - 1 - (index - rows.begin) : index;
    const bool follows = index > rows.begin && (job.upwards ? row + 1 : row) % kScanRows != 0;
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      Search search(job, column, row);
      if (job.previous.x.data == nullptr) {
        firstPass(job, column, row, follows, search);
      } else {
        laterPass(job, column, row, follows, search);
      }
      if (job.confidence.data == nullptr) {
        search.settle();
      } else {
        store(job.confidence.row(row) + column, search.finish());
      }
      store(job.result, column, row, search.best());
    }
    extendRow(job.result, row);
  }
}
