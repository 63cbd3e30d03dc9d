#include "cpu/fundamental_matrix.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace vkof::cpu {

namespace {

// Taubin's method: the least squared residuals for a given sum of the squared normals of the lines.
class LeastSquares {
 public:
  void add(const Correspondence& pair, double weight) {
    Terms terms;
    for (int i = 0; i < kTerms; ++i) terms[i] = pair.to[i / 3] * pair.from[i % 3];
    for (int i = 0; i < kTerms; ++i) {
      for (int j = 0; j < kTerms; ++j) products_[i][j] += weight * terms[i] * terms[j];
    }
  }

  // By inverse iteration. Where many matrices fit, as for a flat or still scene, any of them will do.
  [[nodiscard]] Matrix3 solve(Matrix3 matrix) const {
    constexpr int kSteps = 4;
    const Square lower = choleskyFactor();
    for (int step = 0; step < kSteps; ++step) {
      Terms next{};
      // Only the first two rows make up a normal. The last three terms are `from` itself.
      for (int i = 0; i < 6; ++i) {
        for (int j = 0; j < 3; ++j) next[i] += products_[6 + i % 3][6 + j] * matrix[i / 3][j];
      }
      substitute(lower, next);
      double squares = kTiny;
      for (const double term : next) squares += term * term;
      for (int i = 0; i < kTerms; ++i) matrix[i / 3][i % 3] = next[i] / std::sqrt(squares);
    }
    return matrix;
  }

 private:
  static constexpr int kTerms = 9;
  static constexpr double kTiny = 1e-30;
  using Terms = std::array<double, kTerms>;
  using Square = std::array<Terms, kTerms>;

  [[nodiscard]] Square choleskyFactor() const {
    // A perfect fit would make the products singular.
    const double ridge = 1e-12 * products_.back().back();
    Square lower = products_;
    for (int i = 0; i < kTerms; ++i) {
      for (int j = 0; j <= i; ++j) {
        double rest = lower[i][j];
        for (int k = 0; k < j; ++k) rest -= lower[i][k] * lower[j][k];
        lower[i][j] = i == j ? std::sqrt(std::max(rest + ridge, kTiny)) : rest / lower[j][j];
      }
    }
    return lower;
  }

  static void substitute(const Square& lower, Terms& terms) {
    for (int i = 0; i < kTerms; ++i) {
      for (int k = 0; k < i; ++k) terms[i] -= lower[i][k] * terms[k];
      terms[i] /= lower[i][i];
    }
    for (int i = kTerms - 1; i >= 0; --i) {
      for (int k = i + 1; k < kTerms; ++k) terms[i] -= lower[k][i] * terms[k];
      terms[i] /= lower[i][i];
    }
  }

  Square products_{};
};

// From 1 for a pair on its line, through a half at `tolerance` from it, to 0.
double closeness(const Matrix3& matrix, const Correspondence& pair, double tolerance) {
  const Vector3 line{dot(matrix[0], pair.from), dot(matrix[1], pair.from), dot(matrix[2], pair.from)};
  const double residual = dot(line, pair.to);
  const double allowed = (line[0] * line[0] + line[1] * line[1]) * tolerance * tolerance;
  return allowed > 0 ? allowed / (allowed + residual * residual) : 0;
}

}  // namespace

FundamentalFit fitFundamentalMatrix(const std::vector<Correspondence>& pairs, double tolerance) {
  constexpr int kTrials = 48;
  constexpr int kPairsInTrial = 9;
  constexpr int kRounds = 5;
  // Any start serves that is not at right angles to the answer.
  constexpr Matrix3 kStart{{{0.1, 0.2, 0.9}, {-0.3, 0.1, 0.7}, {}}};
  const auto rated = [&](const Matrix3& matrix) {
    double sum = 0;
    for (const Correspondence& pair : pairs) sum += closeness(matrix, pair, tolerance);
    return FundamentalFit{matrix, sum / static_cast<double>(pairs.size())};
  };

  // The standard fixes this generator's numbers, so every platform draws the same pairs.
  std::minstd_rand random;
  FundamentalFit best;
  for (int trial = 0; trial < kTrials; ++trial) {
    LeastSquares sums;
    for (int pick = 0; pick < kPairsInTrial; ++pick) sums.add(pairs[random() % pairs.size()], 1);
    const FundamentalFit fit = rated(sums.solve(kStart));
    if (fit.agreement > best.agreement) best = fit;
  }
  for (int round = 0; round < kRounds; ++round) {
    LeastSquares sums;
    for (const Correspondence& pair : pairs) {
      const double weight = closeness(best.matrix, pair, tolerance);
      sums.add(pair, weight * weight);
    }
    best.matrix = sums.solve(best.matrix);
  }
  return rated(best.matrix);
}

}  // namespace vkof::cpu
