// Patch matching, with one patch in each lane.

// Square patches of `Side` pixels that overlap by half, in one row of the first frame.
template <int Side>
class Patches {
 public:
  VKOF_INLINE Patches(const Features& first, const Features& second, int column, int row)
      : left_(countFrom(column) * static_cast<float>(kStep) - static_cast<float>(kStep / 2)),
        top_(static_cast<float>(row * kStep - kStep / 2)),
        right_(static_cast<float>(first.width)),
        bottom_(static_cast<float>(first.height)),
        first_(first.row(row * kStep - kStep / 2) + (column * kStep - kStep / 2)),
        second_(second.data),
        stride_(second.stride) {}

  // How unlike the second frame each patch is after a motion of whole pixels. Outside the frame is featureless.
  [[nodiscard]] VKOF_INLINE Floats distance(Motions motion) const {
    const Ints x = truncate(clamp(left_ + motion.x, -static_cast<float>(Side), right_));
    const Ints y = truncate(clamp(top_ + motion.y, -static_cast<float>(Side), bottom_));
    return toFloats(patchDistances<Side, Side / 2>(first_, second_, y * stride_ + x, 2 * ptrdiff_t{stride_}));
  }

 private:
  static constexpr int kStep = Side / 2;
  Floats left_;
  Floats top_;
  Floats right_;
  Floats bottom_;
  const uint32_t* first_;
  const uint32_t* second_;
  int stride_;
};

VKOF_INLINE Motions sample(const Source& source, int column, int row) {
  const Field& field = source.field;
  const Floats x = toFloats(((truncate(countFrom(column)) << 1) >> source.shift) + source.offsetX);
  const Ints index = truncate(clamp(x, 0.0F, static_cast<float>(field.x.width - 1)));
  const int y = ((row << 1) >> source.shift) + source.offsetY;
  return Motions{gather(field.x.nearestRow(y), index), gather(field.y.nearestRow(y), index)} * source.scale;
}

// Keeps the best of the motions that are tried.
class Search {
 public:
  VKOF_INLINE Search(const MatchJob& job, int column, int row)
      : patches_(job.first, job.second, column, row),
        prior_(sample(job.prior, column, row)),
        hasNeighbours_(job.neighbours.x.data != nullptr) {
    if (hasNeighbours_) {
      neighbours_[0] = load(job.neighbours, column - 1, row);
      neighbours_[1] = load(job.neighbours, column + 1, row);
      neighbours_[2] = load(job.neighbours, column, row - 1);
      neighbours_[3] = load(job.neighbours, column, row + 1);
    }
    best_ = hasNeighbours_ ? load(job.neighbours, column, row) : nearest(prior_);
    cost_ = costOf(best_);
  }

  VKOF_INLINE void consider(Motions motion, float bonus = 0) {
    // Trying the best again could change nothing.
    const Mask differs = Floats(0.0F) < length(motion - best_);
    if (!any(differs)) return;
    const Floats cost = select(differs, costOf(motion) - bonus, cost_);
    best_ = select(cost < cost_, motion, best_);
    cost_ = min(cost, cost_);
  }

  void searchAroundPrior(int radius) {
    const Motions centre = nearest(prior_);
    for (int y = -radius; y <= radius; ++y) {
      for (int x = -radius; x <= radius; ++x) consider(centre + Motions{static_cast<float>(x), static_cast<float>(y)});
    }
  }

  VKOF_INLINE void descend() {
    const Motions steps[] = {{1.0F, 0.0F}, {0.0F, 1.0F}};
    for (const Motions& step : steps) {
      const Motions centre = best_;
      consider(centre - step);
      consider(centre + step);
    }
  }

  // The tip of a V through the distances on either side.
  [[nodiscard]] VKOF_INLINE Motions subpixel() const {
    const Floats centre = patches_.distance(best_);
    return best_ + Motions{tip(centre, {1.0F, 0.0F}), tip(centre, {0.0F, 1.0F})};
  }

  [[nodiscard]] VKOF_INLINE Motions best() const { return best_; }

 private:
  [[nodiscard]] VKOF_INLINE Floats tip(Floats centre, Motions step) const {
    const Floats before = patches_.distance(best_ - step);
    const Floats after = patches_.distance(best_ + step);
    return clamp((before - after) / (max(max(before, after) - centre, 1.0F) * 2.0F), -0.75F, 0.75F);
  }

  [[nodiscard]] Floats costOf(Motions motion) const {
    Floats cost = patches_.distance(motion) + min(length(motion - prior_), TUNE("pcap", 6)) * TUNE("pw", 60);
    if (hasNeighbours_) {
      for (const Motions& neighbour : neighbours_) cost = cost + min(length(motion - neighbour), TUNE("ncap", 4)) * TUNE("nw", 50);
    }
    return cost;
  }

  Patches<8> patches_;
  Motions prior_;
  Motions neighbours_[4];
  Motions best_;
  Floats cost_;
  bool hasNeighbours_;
};

void match(const MatchJob& job, Rows rows) {
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.result.x.width; column += kLanes) {
      Search search(job, column, row);
      if (job.radius > 0) search.searchAroundPrior(job.radius);
      for (int index = 0; index < job.sourceCount; ++index) {
        const Source& source = job.sources[index];
        search.consider(nearest(sample(source, column, row)), source.bonus);
      }
      if (job.descend) search.descend();
      store(job.result, column, row, job.subpixel ? search.subpixel() : search.best());
    }
    extendRow(job.result, row);
  }
}

void check(const CheckJob& job, Rows rows) {
  const View<float>& grid = job.opposite.x;
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < grid.width; column += kLanes) {
      const Motions motion = load(job.matches, column, row);
      const Motions target = Motions{countFrom(column), static_cast<float>(row)} + motion * 0.25F;
      const Motions inside{clamp(target.x, 0.0F, static_cast<float>(grid.width - 1)),
                           clamp(target.y, 0.0F, static_cast<float>(grid.height - 1))};
      const Ints index = truncate(inside.y + 0.5F) * grid.stride + truncate(inside.x + 0.5F);
      const Motions back{gather(job.opposite.x.data, index), gather(job.opposite.y.data, index)};
      const Floats miss = length(motion + back) + length(target - inside) * TUNE("outw", 2);
      store(job.trust.row(row) + column, select(miss < TUNE("fb", 1.5), 1.0F, 0.0F));
    }
    extendRow(job.trust.row(row), grid.width, kFieldMargin);
  }
}
