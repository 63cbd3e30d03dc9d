#include "score/motion_stats.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <random>
#include <vector>

namespace vkof::score {

namespace {

struct Sample {
  Vector place;
  Vector motion;
};

struct Camera {
  Vector pan;
  float zoom = 0;
  float roll = 0;

  [[nodiscard]] Vector at(Vector place) const {
    return {pan.x + zoom * place.x - roll * place.y, pan.y + roll * place.x + zoom * place.y};
  }
  [[nodiscard]] float squaredError(const Sample& sample) const {
    return (sample.motion - at(sample.place)).squaredLength();
  }
};

Camera leastSquares(const std::vector<Sample>& samples) {
  const auto meanOf = [&](auto term) {
    double sum = 0;
    for (const Sample& sample : samples) sum += term(sample);
    return static_cast<float>(sum / static_cast<double>(samples.size()));
  };
  const Sample centre{
      {meanOf([](const Sample& s) { return s.place.x; }), meanOf([](const Sample& s) { return s.place.y; })},
      {meanOf([](const Sample& s) { return s.motion.x; }), meanOf([](const Sample& s) { return s.motion.y; })}};
  double spread = 0;
  double outwards = 0;
  double around = 0;
  for (const Sample& sample : samples) {
    const Vector place = sample.place - centre.place;
    const Vector motion = sample.motion - centre.motion;
    spread += place.squaredLength();
    outwards += place.x * motion.x + place.y * motion.y;
    around += place.x * motion.y - place.y * motion.x;
  }
  if (spread == 0) return {centre.motion};
  Camera camera{{}, static_cast<float>(outwards / spread), static_cast<float>(around / spread)};
  camera.pan = centre.motion - camera.at(centre.place);
  return camera;
}

float medianSquaredError(const Camera& camera, const std::vector<Sample>& samples, std::vector<float>& errors) {
  errors.clear();
  for (const Sample& sample : samples) errors.push_back(camera.squaredError(sample));
  const auto middle = errors.begin() + std::ssize(errors) / 2;
  std::nth_element(errors.begin(), middle, errors.end());
  return *middle;
}

// Least median of squares, so that a subject may cover up to half of the picture. Then least squares on what fits.
Camera fitCamera(const std::vector<Sample>& samples) {
  // With 45% of outliers, no try draws two good samples once in 100,000 fits.
  constexpr int kTries = 32;
  constexpr int kRefits = 2;
  // Three standard deviations, as a multiple of the median of squared errors in two dimensions.
  constexpr float kInlier = 6.5F;
  std::vector<float> errors;
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): a field must always give the same figures.
  Camera best;
  float bestError = medianSquaredError(best, samples, errors);
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const Camera camera = leastSquares({samples[random() % samples.size()], samples[random() % samples.size()]});
    const auto fits = [&](const Sample& sample) { return camera.squaredError(sample) < bestError; };
    if (std::count_if(samples.begin(), samples.end(), fits) <= std::ssize(samples) / 2) continue;
    best = camera;
    bestError = medianSquaredError(camera, samples, errors);
  }
  for (int refit = 0; refit < kRefits; ++refit) {
    const float limit = kInlier * medianSquaredError(best, samples, errors);
    std::vector<Sample> inliers;
    std::copy_if(samples.begin(), samples.end(), std::back_inserter(inliers),
                 [&](const Sample& sample) { return best.squaredError(sample) <= limit; });
    if (!inliers.empty()) best = leastSquares(inliers);
  }
  return best;
}

// Calls `visit` for the known vectors among `cells`. Places are in cells.
template <typename Visit>
void forKnownCells(const Field& field, const Area& cells, Visit visit) {
  for (int row = cells.top; row < cells.bottom; ++row) {
    for (int column = cells.left; column < cells.right; ++column) {
      const Vector motion = field.cell(column, row);
      if (motion.isKnown()) visit(Sample{{static_cast<float>(column), static_cast<float>(row)}, motion});
    }
  }
}

// A few hundred of the known vectors, spread evenly. The stride must not fall into step with the rows.
std::vector<Sample> spreadSamples(const Field& field, const Area& cells, size_t known) {
  constexpr size_t kSamples = 400;
  size_t stride = known / kSamples + 1;
  while (std::gcd(stride, static_cast<size_t>(cells.width())) > 1) ++stride;
  std::vector<Sample> samples;
  size_t wait = stride / 2;
  forKnownCells(field, cells, [&](const Sample& sample) {
    if (wait-- > 0) return;
    samples.push_back(sample);
    wait = stride - 1;
  });
  return samples;
}

}  // namespace

MotionStats measureMotion(const Field& field, const Area& picture) {
  constexpr size_t kTopShare = 20;
  const Area cells = picture.inCells(field.grid);
  const Area frame = Area{0, 0, field.width, field.height}.inCells(field.grid);
  const size_t inside = static_cast<size_t>(cells.width()) * cells.height();
  std::vector<float> lengths;
  lengths.reserve(inside);
  MotionStats sums{};
  forKnownCells(field, cells, [&](const Sample& sample) {
    lengths.push_back(sample.motion.length());
    sums.mean += lengths.back();
    sums.meanAbs += std::abs(sample.motion.x) + std::abs(sample.motion.y);
  });
  const size_t known = lengths.size();
  if (known == 0) return {NAN, NAN, NAN, NAN, NAN};

  const Camera camera = fitCamera(spreadSamples(field, cells, known));
  forKnownCells(field, cells, [&](const Sample& sample) {
    sums.camera += camera.at(sample.place).length();
    sums.subject += std::sqrt(camera.squaredError(sample));
  });

  // The known cells, with their share of those outside the picture.
  const size_t counted = known * frame.width() * frame.height() / inside;
  const size_t longest = (counted + kTopShare - 1) / kTopShare;
  const auto end = lengths.begin() + static_cast<ptrdiff_t>(std::min(longest, known));
  std::nth_element(lengths.begin(), end - 1, lengths.end(), std::greater<>());
  const auto all = static_cast<double>(counted);
  return {sums.mean / all, sums.meanAbs / (2 * all),
          std::accumulate(lengths.begin(), end, 0.0) / static_cast<double>(longest),
          sums.camera / static_cast<double>(known), sums.subject / all};
}

}  // namespace vkof::score
