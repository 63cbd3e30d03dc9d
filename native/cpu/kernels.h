#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "cpu/alignment.h"
#include "cpu/pixels.h"
#include "cpu/plane.h"

// The inner loops, compiled once for each instruction set. docs/algorithm.md explains the terms.
// Every kernel fills the rows [begin, end) of its output, with the same bits however the rows are shared out.
namespace vkof::cpu {

struct Rows {
  int begin = 0;
  int end = 0;
};

// Luma times kGrayUnit, with kImageMargin repeated pixels at each end of a row.
using Image = View<uint16_t>;
constexpr int kGrayUnit = 64;
constexpr int kImageMargin = 4;

// The image that motions lead into. It may have twice the pixels each way, to interpolate in without aliasing or blur.
struct Target {
  Image image;
  int scale = 1;
};

// An image blurred, and then every second pixel of that.
struct Halves {
  Image blurred;  // Optional.
  Image half;
};

// An image lightly blurred, and then that with a pixel interpolated between every two.
struct Doubles {
  Image blurred;
  Image doubled;
};

// For each pixel, four bytes: the direction of its gradient, and of the gradient below it.
using Features = View<uint32_t>;
constexpr int kFeatureMargin = 10;
constexpr int kFeatureless = 0x80;

// Motion in pixels of some level, with kFieldMargin repeated items at each end of a row.
struct Field {
  View<float> x;
  View<float> y;
};
constexpr int kFieldMargin = 4;

// The constants that depend on the level of effort. A finer and more exact field can bear sharper edges.
struct Tuning {
  // Matching: a factor on the price of straying, and whether to guard against matches that slide along an edge or
  // leap by a period.
  float strayPrice = 1;
  bool guardsMatches = false;
  // A match's confidence starts at this sharpness, and grows with it at this rate.
  float leastSharpness = 0.09F;
  float sharpnessGain = 2.5F;
  // The fit: the weight that survives a step between like patches, and what halves it: a contrast in gray levels, or a
  // step in the prior in pixels. The last counts up to a cap.
  float decay = 0.83F;
  float halvingContrast = 33;
  float halvingStep = 2.5F;
  float strongestStep = 4;
  // Selection: how far a match or the fit must be from a cell's motion to be tried. The refinement is more exact than
  // either, so smaller steps are left to it.
  float distinctMatch = 0.9F;
  float distinctFit = 0.25F;
  // Whether a cell keeps a motion that matches well even where no match is trusted.
  bool keepsGoodPrior = false;
  // Refinement: the change of motion per pixel below which its penalty is quadratic, and the contrast in gray levels at
  // which smoothing starts to give way.
  float smoothSlope = 0.14F;
  float edgeContrast = 10;
  float overRelaxation = 1.8F;
};

// How a rigid scene moves between the frames. In homogeneous coordinates, a point x leads to somewhere on the line
// fundamental * x. That place is homography * x + parallax * epipole, where only the parallax depends on depth.
struct EpipolarGeometry {
  float strength = 0;  // From 0, if the scene is not rigid, to 1.
  Motion centre;       // The origin of those coordinates and their unit, in pixels of the level.
  float unit = 1;
  float fundamental[3][3] = {};
  float homography[3][3] = {};
  float epipole[3] = {};
};

// A pass of matching hands motion from row to row within bands of this many, which are never split between threads.
constexpr int kScanRows = 32;

// One pass over the patches, of which there is one for each 4x4 pixels.
struct MatchJob {
  Features first;
  Features second;
  Field prior;  // One item a cell or a patch, in pixels of the level above.
  bool priorIsPatches = false;
  Field previous;  // The last pass's result. The first pass has none, and instead takes the next four.
  Field parents;   // Optional: the matches of the level above.
  Field seeds;     // Optional: hints, NaN where there is none.
  float seedBonus = 0;
  int radius = 0;  // Of a full search around the prior.
  bool upwards = false;
  int reach = 1;  // How far to the side a patch looks for motions to try, up to kFieldMargin.
  Field result;
  View<float> confidence;  // From 0 to 1. Only the last pass has it, and then finds fractions of a pixel.
  EpipolarGeometry epipolar;
  Tuning tuning;
};

// Fits an affine motion around each patch to the matches that can be trusted: first down columns, then along rows.
constexpr int kColumnTerms = 8;
struct FitJob {
  Image image;
  Field prior;
  Field matches;
  Field opposite;
  View<float> trust;  // The matches' confidence, which is cut down to what they deserve.
  // Scratch. The first term is left with the weight in reach of each patch.
  View<float> downDecay;
  View<float> columnTerms[kColumnTerms];
  Field result;
  EpipolarGeometry epipolar;
  Tuning tuning;
  // The matches are parallaxes: their trust is final, and the prior does not fill in for them.
  bool ofParallax = false;
};

// Turns matches into parallaxes, and a fit to those back into motions.
struct ParallaxJob {
  EpipolarGeometry epipolar;
  Field matches;
  View<float> trust;
  Field parallax;  // The parallax as x, and the distance from the epipolar line as y.
  View<float> parallaxTrust;
  View<float> parallaxWeight;  // The weights in reach, as each of the two fits left them.
  View<float> fitWeight;
  Field fit;  // The fit to the matches themselves. The other replaces it where the scene is rigid.
};

// Gives each 2x2 cell the best of its prior, the trusted matches around it and the fit.
struct SelectJob {
  Features first;
  Features second;
  Field prior;
  View<float> priorVisibility;  // Optional.
  Field matches;
  Field fit;
  View<float> trust;
  Field result;
  View<float> support;  // From 0 to 1: how much trust is near each cell.
  EpipolarGeometry epipolar;
  Tuning tuning;
};

// Rates each cell's final motion from 0 to 255.
struct CostJob {
  Features first;
  Features second;
  const float* pairs = nullptr;  // One for each pixel, times `pairScale`.
  float pairScale = 1;
  View<float> support;
  View<float> result;
};

struct MedianJob {
  Field field;
  Field result;
};

// Rates each pixel from 0, if the second frame hides it, to 1.
struct VisibilityJob {
  Field flow;
  Field opposite;
  View<float> result;
};

struct WeightedMedianJob {
  Image image;
  Field flow;
  View<float> visibility;
  int spacing = 0;  // Of the samples, in pixels; up to 5.
  Field result;
};

// One linearisation of the variational energy, and `iterations` of red-black over-relaxation.
struct RefineJob {
  Image first;
  Target second;
  Field start;  // One item a pixel, or one a cell.
  bool startIsCells = false;
  View<float> support;
  View<float> visibility;  // Optional.
  EpipolarGeometry epipolar;
  Tuning tuning;
  int iterations = 0;
  float smoothness = 0;
  float noise = 0;         // In gray levels.
  Field result;            // Optional.
  float* pairs = nullptr;  // Optional: the result as unpadded x, y pairs, times `pairScale`.
  float pairScale = 1;
};

struct DenoiseJob {
  Field flow;
  int spacing = 0;  // Of the neighbours, in pixels; up to 8.
  Field result;
  float* pairs = nullptr;  // Optional: in place of `result`, unpadded x, y pairs times `pairScale`.
  float pairScale = 1;
};

// Compares `count` blocks side by side with where one motion leads them. Both places must be a pixel inside the frame.
constexpr int kBlock = 8;
struct BlockJob {
  Image first;
  Target second;
  Motion motion;
  int x = 0;  // The first block's corner.
  int y = 0;
  int count = 0;
  Alignment* result = nullptr;
};

// Unpadded x, y pairs, interpolated to `factor` times as many a side.
struct UpsampleJob {
  const float* cells = nullptr;
  int factor = 0;
  float* result = nullptr;
  int width = 0;  // Of the result.
  int height = 0;
};

struct Kernels {
  const char* name;
  // The frame's own bytes if it has a luma plane, else `buffer`, which it fills with `width` bytes.
  const uint8_t* (*grayRow)(const FrameView& frame, int y, uint8_t* buffer);
  void (*colorRow)(const FrameView& frame, int y, PixelFormat target, uint8_t* out);
  void (*widenRow)(const uint8_t* gray, int width, uint16_t* out);
  void (*halveGrayRows)(const uint8_t* upper, const uint8_t* lower, int width, uint8_t* out);
  void (*halveGray)(const View<uint8_t>& gray, const Halves& result, Rows rows, void* scratch);
  void (*halve)(const Image& image, const Halves& result, Rows rows, void* scratch);
  void (*doubleImage)(const Image& image, const Doubles& result, Rows rows, void* scratch);
  void (*describe)(const Image& image, const Features& features, Rows rows, void* scratch);
  void (*match)(const MatchJob& job, Rows rows);
  void (*sumColumns)(const FitJob& job, Rows columns, void* scratch);
  void (*fitRows)(const FitJob& job, Rows rows, void* scratch);
  void (*toParallax)(const ParallaxJob& job, Rows rows);
  void (*fromParallax)(const ParallaxJob& job, Rows rows);
  void (*select)(const SelectJob& job, Rows rows);
  void (*median)(const MedianJob& job, Rows rows);
  void (*visibility)(const VisibilityJob& job, Rows rows);
  void (*weightedMedian)(const WeightedMedianJob& job, Rows rows);
  void (*refine)(const RefineJob& job, Rows rows, void* scratch);
  void (*denoise)(const DenoiseJob& job, Rows rows);
  void (*compareBlocks)(const BlockJob& job);
  void (*cost)(const CostJob& job, Rows rows);
  void (*upsample)(const UpsampleJob& job, Rows rows, void* scratch);
};

// No vector has more lanes.
constexpr int kMostLanes = 16;

// The floats in half a working row of `refine`.
constexpr int refinePitch(int width) { return roundUp(divideUp(width, 2), kMostLanes) + kMostLanes; }

// The bytes of scratch that `refine` needs on an image of this width, and that suffice for any other kernel.
constexpr size_t scratchBytes(int width, int iterations) {
  constexpr size_t kFitLines = (kColumnTerms + 12) * kMostLanes / 4;
  const size_t lines = static_cast<size_t>(2 * iterations + 3) * 9 + 12;
  return (lines < kFitLines ? kFitLines : lines) * 2 * refinePitch(width) * sizeof(float);
}

// The widest set that the processor, the operating system and `limitKernels` allow.
const Kernels& bestKernels();

// Rules out wider sets than the named one, for the whole process. Throws std::invalid_argument for an unknown name.
void limitKernels(std::string_view widest);

}  // namespace vkof::cpu
