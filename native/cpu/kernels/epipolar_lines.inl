// The motions that a rigid scene allows at a point lie on a line. This holds one point in each lane.
class EpipolarLines {
 public:
  // `point` is in pixels from the geometry's centre.
  VKOF_INLINE EpipolarLines(const EpipolarGeometry& geometry, Motions point) {
    const Motions at = point * (1 / geometry.unit);
    const Motions across{times(geometry.fundamental[0], at), times(geometry.fundamental[1], at)};
    const Floats scale = roughInverseRoot(dot(across, across) + 1e-6F);
    normal_ = across * scale;
    offset_ = (dot(across, point) + times(geometry.fundamental[2], at) * geometry.unit) * scale;
  }

  // One row of a matrix, times the point as x, y and 1.
  static VKOF_INLINE Floats times(const float (&row)[3], Motions at) {
    return at.x * row[0] + (at.y * row[1] + row[2]);
  }

  // About a pixel long.
  [[nodiscard]] VKOF_INLINE Motions normal() const { return normal_; }

  // From the line, along its normal.
  [[nodiscard]] VKOF_INLINE Floats distance(Motions motion) const { return dot(motion, normal_) + offset_; }

 private:
  Motions normal_;
  Floats offset_;
};

// The middle of each patch or cell in a row, in pixels from the geometry's centre.
template <int Side>
VKOF_INLINE Motions centresOfSquares(const EpipolarGeometry& geometry, int column, int row) {
  constexpr float kMiddle = (Side - 1) / 2.0F;
  return {countFrom(column) * static_cast<float>(Side) + (kMiddle - geometry.centre.x),
          static_cast<float>(row * Side) + (kMiddle - geometry.centre.y)};
}
