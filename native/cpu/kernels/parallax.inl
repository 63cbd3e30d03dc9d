// On a flat surface of a rigid scene, parallax is an affine function of position. Motion is not, because of
// perspective. So a fit to parallax carries further over a road or a wall, and out of the frame.

// Converts between parallax and the motion along the epipolar line, for one point in each lane.
class Parallax {
 public:
  VKOF_INLINE Parallax(const EpipolarGeometry& geometry, Motions point) : geometry_(geometry) {
    const Motions at = point * (1 / geometry.unit);
    const auto mapped = [&](int axis) { return EpipolarLines::times(geometry.homography[axis], at); };
    scale_ = mapped(2);
    const Motions place = Motions{mapped(0), mapped(1)} * (Floats(1.0F) / scale_);
    origin_ = (place - at) * geometry.unit;
    along_ = Motions{geometry.epipole[0], geometry.epipole[1]} - place * geometry.epipole[2];
    squaredLength_ = dot(along_, along_) + 1e-6F;
  }

  // How far the epipole is, in the geometry's unit. Near it, every parallax gives about the same motion.
  [[nodiscard]] VKOF_INLINE Floats toEpipole() const { return squaredLength_ * roughInverseRoot(squaredLength_); }

  // The factor by which the motion makes the point's surroundings larger.
  [[nodiscard]] VKOF_INLINE Floats growth(Motions motion) const {
    return Floats(1.0F) - travel(motion) * geometry_.epipole[2];
  }

  [[nodiscard]] VKOF_INLINE Floats of(Motions motion) const { return travel(motion) * scale_ / growth(motion); }

  [[nodiscard]] VKOF_INLINE Motions motion(Floats parallax) const {
    return origin_ + along_ * (parallax * geometry_.unit / max(scale_ + parallax * geometry_.epipole[2], 0.5F));
  }

 private:
  [[nodiscard]] VKOF_INLINE Floats travel(Motions motion) const {
    return dot(motion - origin_, along_) / (squaredLength_ * geometry_.unit);
  }

  const EpipolarGeometry& geometry_;
  Floats scale_;
  Motions origin_;
  Motions along_;
  Floats squaredLength_;
};

void toParallax(const ParallaxJob& job, Rows rows) {
  // Trust is whole up to this far from the line, in pixels, and none from twice that.
  constexpr float kOnLine = 0.52F;
  // It also fades within this distance of the epipole.
  constexpr float kNearEpipole = 0.14F;
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.trust.width; column += kLanes) {
      const Motions point = centresOfSquares<4>(job.epipolar, column, row);
      const Parallax parallax(job.epipolar, point);
      const Motions match = load(job.matches, column, row);
      const Floats off = EpipolarLines(job.epipolar, point).distance(match);
      const Floats share = clamp(Floats(2.0F) - abs(off) * (1 / kOnLine), 0.0F, 1.0F) *
                           min(parallax.toEpipole() * (1 / kNearEpipole), 1.0F);
      // No patch is matched at half or twice its size.
      const Mask possible = abs(parallax.growth(match) - 1.25F) < 0.75F;
      store(job.parallax, column, row, select(possible, Motions{parallax.of(match), off}, {0.0F, 0.0F}));
      store(job.parallaxTrust.row(row) + column, select(possible, load(job.trust.row(row) + column) * share, 0.0F));
    }
  }
}

void fromParallax(const ParallaxJob& job, Rows rows) {
  // The fit to parallax starts to count when the matches on their lines have this share of the weight in reach, and
  // counts fully at so much more.
  constexpr float kLeastShare = 0.36F;
  constexpr float kShareRange = 0.18F;
  // Part of the distance from the line is noise, and part is real, as from a lens's distortion.
  constexpr float kOffKept = 0.63F;
  const float strength = job.epipolar.strength < 0.4F ? job.epipolar.strength / 0.4F : 1;
  for (int row = rows.begin; row < rows.end; ++row) {
    for (int column = 0; column < job.trust.width; column += kLanes) {
      const Motions point = centresOfSquares<4>(job.epipolar, column, row);
      const EpipolarLines lines(job.epipolar, point);
      const Motions fitted = load(job.parallax, column, row);
      const Motions along = Parallax(job.epipolar, point).motion(fitted.x);
      const Motions rigid = along + lines.normal() * (fitted.y * kOffKept - lines.distance(along));
      const Floats onLines =
          load(job.parallaxWeight.row(row) + column) / (load(job.fitWeight.row(row) + column) + kPriorWeight);
      const Floats share = clamp((onLines - kLeastShare) * (1 / kShareRange), 0.0F, 1.0F) * strength;
      const Motions fit = load(job.fit, column, row);
      store(job.fit, column, row, select(Floats(0.0F) < share, fit + (rigid - fit) * share, fit));
    }
    extendRow(job.fit, row);
  }
}
