#pragma once

#include <array>
#include <vector>

namespace vkof::cpu {

using Vector3 = std::array<double, 3>;
using Matrix3 = std::array<Vector3, 3>;

inline double dot(const Vector3& a, const Vector3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

// A point of the first frame and its place in the second, each as x, y and 1. The frames should span about -1 to 1.
struct Correspondence {
  Vector3 from;
  Vector3 to;
};

struct FundamentalFit {
  Matrix3 matrix{};      // Times `from`, it gives the line on which `to` should lie.
  double agreement = 0;  // The share of the pairs that do. One that is `tolerance` away counts for half.
};

// RANSAC with a fixed seed, then reweighted least squares. Needs at least one pair.
FundamentalFit fitFundamentalMatrix(const std::vector<Correspondence>& pairs, double tolerance);

}  // namespace vkof::cpu
