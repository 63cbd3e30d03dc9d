#include "encode/jpeg_transform.h"

#include "encode/vector_math.h"
#include "encode/wide_vectors.h"

namespace vkof::encode {

namespace {

// The factor that the fast transform leaves on each frequency: √2 cos(kπ/16), and 1 for the first.
constexpr float kGains[8] = {1, 1.387039845F, 1.306562965F, 1.175875602F, 1, 0.785694958F, 0.541196100F, 0.275899379F};

// What turns each place of a spectrum into its quantised value.
constexpr Tile multipliersOf(const Steps& steps) {
  Tile multipliers{};
  for (int at = 0; at < 64; ++at) {
    const float multiplier = 1 / (8 * kGains[at / 8] * kGains[at % 8] * static_cast<float>(steps[at]));
    for (int block = 0; block < kTileBlocks; ++block) multipliers[placeOf(at) + block] = multiplier;
  }
  return multipliers;
}

constexpr Tile kMultipliers[] = {multipliersOf(kLumaSteps), multipliersOf(kChromaSteps)};

// Arai, Agui and Nakajima's scaled transform of eight samples, which lie `From` apart and go to places `To` apart.
template <int From, int To>
inline void transformLine(const float* in, float* out) {
  constexpr float kHalfRoot2 = 0.707106781F;
  float sums[4];
  float differences[4];
  for (int i = 0; i < 4; ++i) {
    sums[i] = in[i * From] + in[(7 - i) * From];
    differences[i] = in[i * From] - in[(7 - i) * From];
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

void transformTile(const Tile& tile, bool isChroma, Coefficients& out) {
  float columns[8 * kTileWidth];
  for (int x = 0; x < kTileWidth; ++x) transformLine<kTileWidth, kTileWidth>(tile.data() + x, columns + x);
  float spectrum[8 * kTileWidth];
  for (int line = 0; line < kTileWidth; ++line) transformLine<1, kTileWidth>(columns + 8 * line, spectrum + line);
  const Tile& multipliers = kMultipliers[isChroma ? 1 : 0];
  for (size_t i = 0; i < multipliers.size(); ++i) out.values[i] = roundToEven(spectrum[i] * multipliers[i]);

  for (int half = 0; half < 2; ++half) {
    // The mask is filled from its top, so that every lane shifts alike.
    uint32_t absent[kTileBlocks] = {};
    for (int order = 32 * half + 31; order >= 32 * half; --order) {
      const int32_t* values = out.values + kPlaces[order];
      VKOF_KEEP_LOOP
      for (int block = 0; block < kTileBlocks; ++block) {
        absent[block] = 2 * absent[block] + static_cast<uint32_t>(values[block] == 0);
      }
    }
    for (int block = 0; block < kTileBlocks; ++block) out.present[half][block] = ~absent[block];
  }
}

}  // namespace

void transform(const Tile& tile, bool isChroma, Coefficients& out) {
  withWideVectors([&] { transformTile(tile, isChroma, out); });
}

}  // namespace vkof::encode
