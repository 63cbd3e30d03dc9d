#include "encode/jpeg_transform.h"

#include <bit>
#include <cstring>
#include <utility>

#include "cpu/wide_vectors.h"
#include "encode/jpeg_tables.h"
#include "encode/vector_math.h"

namespace vkof::encode {

namespace {

// The factor that the fast transform leaves on each frequency: √2 cos(kπ/16), and 1 for the first.
constexpr float kGains[8] = {1, 1.387039845F, 1.306562965F, 1.175875602F, 1, 0.785694958F, 0.541196100F, 0.275899379F};

// What turns each frequency into its quantised value.
constexpr std::array<float, 64> multipliersOf(const Steps& steps) {
  std::array<float, 64> multipliers{};
  for (size_t at = 0; at < 64; ++at) {
    multipliers[at] = 1 / (8 * kGains[at / 8] * kGains[at % 8] * static_cast<float>(steps[at]));
  }
  return multipliers;
}

constexpr std::array<float, 64> kMultipliers[] = {multipliersOf(kLumaSteps), multipliersOf(kChromaSteps)};

// Arai, Agui and Nakajima's scaled transform of eight samples, whose results go to places `To` apart.
template <int To>
inline void transformLine(const float* in, float* out) {
  constexpr float kHalfRoot2 = 0.707106781F;
  float sums[4];
  float differences[4];
  for (int i = 0; i < 4; ++i) {
    sums[i] = in[i] + in[7 - i];
    differences[i] = in[i] - in[7 - i];
  }
  const float outer = sums[0] + sums[3];
  const float inner = sums[1] + sums[2];
  const float slope = sums[0] - sums[3];
  const float bend = (sums[1] - sums[2] + slope) * kHalfRoot2;
  out[0] = outer + inner;
  out[4 * To] = outer - inner;
  out[2 * To] = slope + bend;
  out[6 * To] = slope - bend;

  const float low = differences[3] + differences[2];
  const float middle = (differences[2] + differences[1]) * kHalfRoot2;
  const float high = differences[1] + differences[0];
  const float shared = (low - high) * 0.382683433F;
  const float rotatedLow = low * 0.541196100F + shared;
  const float rotatedHigh = high * 1.306562965F + shared;
  out[1 * To] = differences[0] + middle + rotatedHigh;
  out[7 * To] = differences[0] + middle - rotatedHigh;
  out[5 * To] = differences[0] - middle + rotatedLow;
  out[3 * To] = differences[0] - middle - rotatedLow;
}

// A bit for each of a block's values that is not zero, in the file's order from `First` on.
template <int First, int... Bit>
VKOF_INLINE uint32_t presentFrom(const Coefficients& tile, int block, std::integer_sequence<int, Bit...> /*bits*/) {
  return ~((-static_cast<uint32_t>(tile.values[kZigzag[First + Bit]][block] == 0) & 1U << Bit) | ...);
}

void transformTile(const TileRows& rows, bool isChroma, Coefficients& out) {
  // Each loop over the blocks becomes vector code. Samples come out of words by shifts, which is cheaper than
  // shuffling.
  float across[8 * kTileWidth];
  for (int y = 0; y < 8; ++y) {
    const uint8_t* row = rows[y];
    VKOF_KEEP_LOOP
    for (int block = 0; block < kTileBlocks; ++block) {
      uint32_t words[2];
      for (int half = 0; half < 2; ++half) std::memcpy(words + half, row + 8 * block + 4 * half, sizeof(uint32_t));
      float samples[8];
      VKOF_UNROLL
      for (int x = 0; x < 8; ++x) {
        const int byte = std::endian::native == std::endian::big ? 3 - x % 4 : x % 4;
        samples[x] = static_cast<float>(static_cast<int32_t>(words[x / 4] >> 8 * byte & 255));
      }
      transformLine<kTileBlocks>(samples, across + y * kTileWidth + block);
    }
  }
  // Samples are centred on zero. That changes only each row's sum.
  for (int y = 0; y < 8; ++y) {
    for (int block = 0; block < kTileBlocks; ++block) across[y * kTileWidth + block] -= 8 * 128;
  }
  const std::array<float, 64> multipliers = kMultipliers[isChroma ? 1 : 0];
  for (int x = 0; x < 8; ++x) {
    VKOF_KEEP_LOOP
    for (int block = 0; block < kTileBlocks; ++block) {
      float column[8];
      float spectrum[8];
      VKOF_UNROLL
      for (int y = 0; y < 8; ++y) column[y] = across[y * kTileWidth + x * kTileBlocks + block];
      transformLine<1>(column, spectrum);
      VKOF_UNROLL
      for (int y = 0; y < 8; ++y) out.values[8 * y + x][block] = roundToEven(spectrum[y] * multipliers[8 * y + x]);
    }
  }

  VKOF_KEEP_LOOP
  for (int block = 0; block < kTileBlocks; ++block) {
    out.present[0][block] = presentFrom<0>(out, block, std::make_integer_sequence<int, 32>());
    out.present[1][block] = presentFrom<32>(out, block, std::make_integer_sequence<int, 32>());
  }
}

}  // namespace

void transform(const TileRows& rows, bool isChroma, Coefficients& out) {
  cpu::withWideVectors([&] { transformTile(rows, isChroma, out); });
}

}  // namespace vkof::encode
