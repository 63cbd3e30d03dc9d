// A row of windows in the first frame, one in each lane, `Columns` pixels wide and four high. Each is centred on a
// square of half its width, and those squares tile the frame.
template <int Columns>
class Windows {
 public:
  VKOF_INLINE Windows(const Features& first, const Features& second, int column, int row)
      : corner_{countFrom(column) * static_cast<float>(kStep) + static_cast<float>(kLeft),
                static_cast<float>(row * kStep + kTop)},
        end_{static_cast<float>(first.width), static_cast<float>(first.height)},
        first_(first.row(row * kStep + kTop) + (column * kStep + kLeft)),
        second_(second.data),
        stride_(second.stride),
        patches_(first_, 2 * ptrdiff_t{stride_}) {}

  // Where a motion of whole pixels leads each window. Outside the frame is featureless, so they stop just beyond it.
  VKOF_INLINE void locate(Motions motion, Offsets& places) const {
    const Ints x = truncate(clamp(corner_.x + motion.x, -static_cast<float>(Columns), end_.x));
    const Ints y = truncate(clamp(corner_.y + motion.y, -4.0F, end_.y));
    places.set(y * stride_ + x);
  }

  // How unlike each window is to the second frame at its place, or up to a pixel from there.
  [[nodiscard]] VKOF_INLINE Floats distance(const Offsets& places, int right = 0, int down = 0) const {
    return toFloats(patches_.distances(second_ + (down * stride_ + right), places));
  }

  [[nodiscard]] VKOF_INLINE Floats distance(Motions motion) const {
    Offsets places;
    locate(motion, places);
    return distance(places);
  }

  // The summed length of each window's features.
  [[nodiscard]] VKOF_INLINE Floats texture() const { return distance(end_ - corner_); }

  // Positive where a motion with this y leaves part of the window level with the frame.
  [[nodiscard]] VKOF_INLINE Floats rowsInside(Floats down) const {
    return min(corner_.y + down + 4.0F, end_.y - (corner_.y + down));
  }

  // Asks for what the next windows in the row will read, if they move as these do.
  VKOF_INLINE void prefetchNext(const Offsets& places) const {
    constexpr int kItem = sizeof(uint32_t);
    const auto toNext = [&](int row) { return (row * ptrdiff_t{stride_} + kLanes * kStep) * kItem; };
    for (int lane = 0; kPrefetches && lane < kLanes; lane += kCacheLine / (kStep * kItem)) {
      for (int row = -1; row < 4; ++row) prefetch(second_ + places.at[lane], toNext(row));
      for (int row = 0; row < 4; row += 2) prefetch(first_ + lane * kStep, toNext(row));
    }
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
  Patches<Columns> patches_;
};
