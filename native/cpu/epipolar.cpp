#include "cpu/epipolar.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "cpu/fundamental_matrix.h"

namespace vkof::cpu {

namespace {

// One correspondence from each of about this many squares of the frame, if a patch there has this much trust.
constexpr int kSquares = 400;
constexpr float kLeastTrust = 0.4F;
constexpr size_t kFewestPairs = 40;
// In pixels of the flow.
constexpr float kTolerance = 0.16F;
// The geometry starts to count when this share of the pairs agrees with it, and counts fully at so much more.
constexpr float kLeastAgreement = 0.33F;
constexpr float kAgreementRange = 0.18F;

Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Matrix3 transposed(const Matrix3& m) {
  return {{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}};
}

// Spread evenly, so that one richly textured object cannot pass for the scene.
std::vector<Correspondence> sampleFlow(const Field& flow, const View<float>& trust, Motion centre, double unit) {
  const int side = std::max(static_cast<int>(std::sqrt(trust.width * trust.height / kSquares)), 1);
  const auto point = [&](double x, double y) { return Vector3{(x - centre.x) / unit, (y - centre.y) / unit, 1}; };
  std::vector<Correspondence> pairs;
  for (int top = 0; top + side < trust.height; top += side) {
    for (int left = 0; left + side < trust.width; left += side) {
      float most = 0;
      int x = 0;
      int y = 0;
      for (int row = top; row < top + side; ++row) {
        const float* best = std::max_element(trust.row(row) + left, trust.row(row) + left + side);
        if (*best <= most) continue;
        most = *best;
        x = 4 * static_cast<int>(best - trust.row(row)) + 2;
        y = 4 * row + 2;
      }
      if (most < kLeastTrust) continue;
      pairs.push_back({point(x, y), point(x + double{flow.x.row(y)[x]}, y + double{flow.y.row(y)[x]})});
    }
  }
  return pairs;
}

// The unit vector that is most nearly at right angles to every column.
Vector3 epipoleOf(const Matrix3& columns) {
  const Matrix3 normals{cross(columns[0], columns[1]), cross(columns[1], columns[2]), cross(columns[2], columns[0])};
  const Vector3& longest = *std::max_element(normals.begin(), normals.end(),
                                             [](const Vector3& a, const Vector3& b) { return dot(a, a) < dot(b, b); });
  Vector3 sum{};
  for (const Vector3& normal : normals) {
    for (int i = 0; i < 3; ++i) sum[i] += normal[i] * dot(normal, longest);
  }
  const double length = std::sqrt(dot(sum, sum));
  return {sum[0] / length, sum[1] / length, sum[2] / length};
}

// Adds a fundamental matrix, its epipole, and of the homographies that agree with it the one nearest the identity.
EpipolarGeometry withMatrix(EpipolarGeometry geometry, const Matrix3& fundamental) {
  const Matrix3 columns = transposed(fundamental);
  const Vector3 epipole = epipoleOf(columns);
  const Matrix3 turned =
      transposed({cross(epipole, columns[0]), cross(epipole, columns[1]), cross(epipole, columns[2])});
  const double scale = 2 / (turned[0][0] + turned[1][1] + turned[2][2]);
  double change = 0;
  for (int row = 0; row < 3; ++row) {
    geometry.epipole[row] = static_cast<float>(epipole[row]);
    for (int column = 0; column < 3; ++column) {
      const double item = turned[row][column] * scale + epipole[row] * epipole[column];
      change += std::abs(item - (row == column ? 1 : 0));
      // No camera moves so much between two frames that can be matched. NaN fails the test too.
      if (!(change < 0.8)) return {};
      geometry.fundamental[row][column] = static_cast<float>(fundamental[row][column]);
      geometry.homography[row][column] = static_cast<float>(item);
    }
  }
  return geometry;
}

}  // namespace

EpipolarGeometry fitEpipolarGeometry(const Field& flow, const View<float>& trust) {
  const Motion centre{static_cast<float>(flow.x.width - 1) / 2, static_cast<float>(flow.x.height - 1) / 2};
  const float unit = static_cast<float>(std::max(flow.x.width, flow.x.height)) / 2;
  const std::vector<Correspondence> pairs = sampleFlow(flow, trust, centre, unit);
  if (pairs.size() < kFewestPairs) return {};
  const FundamentalFit fit = fitFundamentalMatrix(pairs, kTolerance / unit);
  const float strength = std::min((static_cast<float>(fit.agreement) - kLeastAgreement) / kAgreementRange, 1.0F);
  if (!(strength > 0)) return {};
  const EpipolarGeometry below{.strength = strength, .centre = centre * 2 + Motion{0.5F, 0.5F}, .unit = 2 * unit};
  return withMatrix(below, fit.matrix);
}

}  // namespace vkof::cpu
