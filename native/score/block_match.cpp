#include "score/block_match.h"

#include <numeric>

namespace vkof::score {

namespace {

// Squares along a block's side.
constexpr int kSide = 8;
constexpr int kSquares = kSide * kSide;
constexpr float kMiddle = (kSide - 1) / 2.0F;

using Block = std::array<float, kSquares>;

float meanOf(const Block& block) { return std::accumulate(block.begin(), block.end(), 0.0F) / kSquares; }

float meanProduct(const Block& a, const Block& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0F) / kSquares;
}

// The mean product of each square of one block with its neighbours in the other. Noise adds nothing to it.
float neighbourProduct(const Block& a, const Block& b) {
  float sum = 0;
  for (int line = 0; line < kSide; ++line) {
    for (int at = 0; at + 1 < kSide; ++at) {
      const int across = line * kSide + at;
      const int down = at * kSide + line;
      sum += a[across] * b[across + 1] + b[across] * a[across + 1];
      sum += a[down] * b[down + kSide] + b[down] * a[down + kSide];
    }
  }
  return sum / (4 * kSide * (kSide - 1));
}

// A block less the means of its rows and columns. Slopes, horizons and borders go, as any two shots may share those.
Block detailOf(Block block) {
  for (const auto& [along, between] : {std::pair{1, kSide}, std::pair{kSide, 1}}) {
    for (int line = 0; line < kSide; ++line) {
      float sum = 0;
      for (int at = 0; at < kSide; ++at) sum += block[line * between + at * along];
      for (int at = 0; at < kSide; ++at) block[line * between + at * along] -= sum / kSide;
    }
  }
  return block;
}

// The plane that fits one component of a block's motion best. A freer warp could make anything look like anything.
struct Slope {
  Slope() = default;
  explicit Slope(const Block& values) : mean(meanOf(values)) {
    constexpr float kSpread = kSquares * (kSquares - 1) / 12.0F;
    for (int row = 0; row < kSide; ++row) {
      for (int column = 0; column < kSide; ++column) {
        across += values[row * kSide + column] * (static_cast<float>(column) - kMiddle) / kSpread;
        down += values[row * kSide + column] * (static_cast<float>(row) - kMiddle) / kSpread;
      }
    }
  }

  [[nodiscard]] int at(int column, int row) const {
    const float value =
        mean + across * (static_cast<float>(column) - kMiddle) + down * (static_cast<float>(row) - kMiddle);
    return static_cast<int>(std::floor(value + 0.5F));
  }

  [[nodiscard]] float steepness() const { return std::max(std::abs(across), std::abs(down)); }

  float mean = 0;
  float across = 0;
  float down = 0;
};

enum class Verdict { flat, matched, unmatched };

// Whether a block holds more than noise and the traces of compression.
bool hasStructure(float structure, float variance) {
  // In gray levels squared.
  constexpr float kFaint = 2;
  // Noise alone has this correlation between neighbours about once in 1000.
  constexpr float kSmooth = 0.2F;
  return structure > std::max(kFaint, kSmooth * variance);
}

// Correlations ignore gain and offset, so a change of light does not matter.
Verdict compareDetail(const Block& first, const Block& second) {
  // The variance that rounding to whole gray levels leaves.
  constexpr float kRounding = 0.1F;
  // Two blocks of noise have this correlation less than once in 1000.
  constexpr float kRelated = 0.5F;
  constexpr float kSame = 0.92F;
  const Block a = detailOf(first);
  const Block b = detailOf(second);
  const std::array variance{meanProduct(a, a), meanProduct(b, b)};
  const std::array structure{neighbourProduct(a, a), neighbourProduct(b, b)};
  if (std::min(variance[0], variance[1]) > kRounding) {
    const float correlation = meanProduct(a, b) / std::sqrt(variance[0] * variance[1]);
    const bool isSameButForNoise = correlation > kRelated && std::min(structure[0], structure[1]) > 0 &&
                                   neighbourProduct(a, b) > kSame * std::sqrt(structure[0] * structure[1]);
    if (correlation > kSame || isSameButForNoise) return Verdict::matched;
  }
  const bool hasDetail = hasStructure(structure[0], variance[0]) || hasStructure(structure[1], variance[1]);
  return hasDetail ? Verdict::unmatched : Verdict::flat;
}

template <typename ValueAt>
Block blockOf(ValueAt valueAt) {
  Block block;
  for (int at = 0; at < kSquares; ++at) block[at] = valueAt(at % kSide, at / kSide);
  return block;
}

// Stripes have no detail either, but their motion shows.
bool differs(const Block& first, const Block& second) {
  const float offset = meanOf(first) - meanOf(second);
  const Block change =
      blockOf([&](int column, int row) { return first[row * kSide + column] - second[row * kSide + column] - offset; });
  return hasStructure(neighbourProduct(change, change), meanProduct(change, change));
}

// Adds up the blocks of a pair.
class Tally {
 public:
  Tally(const FramePair& pair, const Field& field) : pair_(pair), field_(field), side_(pair.squareSide()) {}

  void addBlock(int left, int top) {
    const Block first = squaresOf(pair_.first, left, top);
    const Block unmoved = squaresOf(pair_.second, left, top);
    addLevels(0, first);
    addLevels(1, unmoved);
    ++blocks_;
    const float change = std::abs(meanOf(first) - meanOf(unmoved));
    // What stayed in place is explained even where the field is wrong, as it is beside a passing object.
    const Verdict still = compareDetail(first, unmoved);
    if (still == Verdict::matched) return judge(still, change);
    if (still == Verdict::flat && !differs(first, unmoved)) {
      const int size = kSide * side_;
      sums_.blank.push_back(
          {left, top, std::min(left + size, pair_.picture.right), std::min(top + size, pair_.picture.bottom)});
      return judge(still, change);
    }

    const Slope x(motionOf(left, top, &Vector::x));
    const Slope y(motionOf(left, top, &Vector::y));
    if (leavesPicture(left + static_cast<int>(x.mean), top + static_cast<int>(y.mean))) return;
    // The most that a block may be stretched or turned.
    constexpr float kMostStrain = 0.4F;
    if (std::max(x.steepness(), y.steepness()) > kMostStrain * static_cast<float>(side_)) return judge(still, change);
    const Block moved = squaresOf(pair_.second, left, top, x, y);
    judge(compareDetail(first, moved), std::min(change, std::abs(meanOf(first) - meanOf(moved))));
  }

  [[nodiscard]] Match result() const {
    // A motion that leads nearly everything out of the picture explains nothing.
    const float missing = std::max(0.0F, blocks_ / 4 - staying_);
    const float judged = staying_ + missing;
    Match match{sums_.matched / judged, (sums_.unmatched + missing) / judged, sums_.change / judged};
    for (int frame = 0; frame < 2; ++frame) {
      const float level = match.level[frame] = sums_.level[frame] / blocks_;
      match.contrast[frame] = std::sqrt(std::max(0.0F, sums_.contrast[frame] / blocks_ - level * level));
    }
    match.blocks = static_cast<size_t>(blocks_);
    match.blank = sums_.blank;
    return match;
  }

 private:
  [[nodiscard]] Block squaresOf(const Gray& frame, int left, int top, const Slope& x = {}, const Slope& y = {}) const {
    return blockOf([&](int column, int row) {
      return pair_.square(frame, left + column * side_ + x.at(column, row), top + row * side_ + y.at(column, row),
                          side_);
    });
  }

  [[nodiscard]] Block motionOf(int left, int top, float Vector::*component) const {
    const auto longest = static_cast<float>(field_.width + field_.height);
    return blockOf([&](int column, int row) {
      const Vector motion = field_.at(std::min(left + column * side_ + side_ / 2, pair_.picture.right - 1),
                                      std::min(top + row * side_ + side_ / 2, pair_.picture.bottom - 1));
      return std::abs(motion.*component) < longest ? motion.*component : 0;
    });
  }

  // Whether a block with this corner is more than a square beyond the picture.
  [[nodiscard]] bool leavesPicture(int left, int top) const {
    const auto isBeyond = [&](int start, int low, int high) {
      return start < low - side_ || start > std::max(low, high - kSide * side_) + side_;
    };
    const Area& picture = pair_.picture;
    return isBeyond(left, picture.left, picture.right) || isBeyond(top, picture.top, picture.bottom);
  }

  void addLevels(int frame, const Block& block) {
    sums_.level[frame] += meanOf(block);
    sums_.contrast[frame] += meanProduct(block, block);
  }

  void judge(Verdict verdict, float change) {
    ++staying_;
    sums_.matched += verdict == Verdict::matched ? 1 : 0;
    sums_.unmatched += verdict == Verdict::unmatched ? 1 : 0;
    sums_.change += change;
  }

  const FramePair& pair_;
  const Field& field_;
  int side_;
  Match sums_;
  float blocks_ = 0;
  float staying_ = 0;
};

}  // namespace

Match matchBlocks(const FramePair& pair, const Field& field) {
  const Area& picture = pair.picture;
  const int size = kSide * pair.squareSide();
  const int columns = cpu::divideUp(picture.width(), size);
  const int rows = cpu::divideUp(picture.height(), size);
  // Blocks overlap a little, so that they cover the picture exactly.
  const auto offset = [&](int block, int blocks, int pixels) {
    return (pixels - size) * block / std::max(blocks - 1, 1);
  };
  Tally tally(pair, field);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      tally.addBlock(picture.left + offset(column, columns, picture.width()),
                     picture.top + offset(row, rows, picture.height()));
    }
  }
  return tally.result();
}

}  // namespace vkof::score
