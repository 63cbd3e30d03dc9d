#pragma once

#include <cstddef>
#include <cstdint>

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

// For each pixel, four bytes: the direction of its gradient, and of the gradient below it.
using Features = View<uint32_t>;
constexpr int kFeatureMargin = 10;
constexpr int kFeatureless = 0x80;

// Motion in pixels of some level, with kFieldMargin repeated items at each end of a row.
struct Field {
  View<float> x;
  View<float> y;
};
constexpr int kFieldMargin = 2;

// Where each patch finds a vector to try: at ((patch << 1) >> shift) + offset in `field`, times `scale`.
struct Source {
  Field field;
  int shift = 1;
  int offsetX = 0;
  int offsetY = 0;
  float scale = 1;
  float bonus = 0;  // Taken off its cost.
};

// One pass over the 8x8 patches that start at every fourth pixel.
struct MatchJob {
  Features first;
  Features second;
  Source prior;     // Tried first, and preferred.
  Field neighbours;  // The last pass's result, to agree with. Optional.
  const Source* sources = nullptr;
  int sourceCount = 0;
  int radius = 0;  // Of a full search around the prior.
  bool descend = false;
  bool subpixel = false;
  Field result;
};

// Trusts the patches that the opposite direction leads back to.
struct CheckJob {
  Field matches;
  Field opposite;
  int width = 0;  // Of the level.
  int height = 0;
  View<float> trust;
};

// Gives each 2x2 cell the best of its prior and the trusted patches around it.
struct SelectJob {
  Features first;
  Features second;
  Field prior;  // In pixels of the level above.
  Field matches;
  View<float> trust;
  Field result;
  View<float> cellTrust;
};

struct MedianJob {
  Field field;
  Field result;
};

// One linearisation of the variational energy, and `iterations` of red-black over-relaxation.
struct RefineJob {
  Image first;
  Image second;
  Field start;  // One item a pixel, or one a cell.
  bool startIsCells = false;
  float startScale = 1;
  View<float> cellTrust;  // Optional.
  int iterations = 0;
  float smoothness = 0;
  Field result;            // Optional.
  float* pairs = nullptr;  // Optional: the result as unpadded x, y pairs, times `pairScale`.
  float pairScale = 1;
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
  void (*halveGrayRows)(const uint8_t* upper, const uint8_t* lower, int width, uint16_t* out);
  void (*halve)(const Image& image, const Image& half, Rows rows, void* scratch);
  void (*describe)(const Image& image, const Features& features, Rows rows, void* scratch);
  void (*match)(const MatchJob& job, Rows rows);
  void (*check)(const CheckJob& job, Rows rows);
  void (*select)(const SelectJob& job, Rows rows);
  void (*median)(const MedianJob& job, Rows rows);
  void (*refine)(const RefineJob& job, Rows rows, void* scratch);
  void (*upsample)(const UpsampleJob& job, Rows rows, void* scratch);
};

// The floats in one working row of `refine`, and the bytes of scratch that suffice for any kernel.
constexpr int refinePitch(int width) { return roundUp(divideUp(width, 2), 16) + 16; }
constexpr size_t scratchBytes(int width, int iterations) {
  return (static_cast<size_t>(2 * iterations + 3) * 9 + 12) * 2 * refinePitch(width) * sizeof(float);
}

// The widest set that the processor, the operating system and VK_OPTICAL_FLOW_SIMD allow.
// Throws std::invalid_argument if that variable names no set.
const Kernels& bestKernels();

}  // namespace vkof::cpu
#include <cstdlib>
#define TUNE(name, value) ([] { static const float v = std::getenv(name) ? (float)std::atof(std::getenv(name)) : (float)(value); return v; }())
