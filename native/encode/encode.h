#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "encode/sink.h"

namespace vkof::encode {

// In the order of ENCODINGS in lib/addon/encode.ts, which describes them.
enum class Encoding {
  flo,
  float32,
  float16,
  pfm,
  kittiRows,
  colorRows,
  colorRgb,
  colorJpeg,
  xyJpegs,
  items,
  grayRows,
  jpeg
};

// What to make of a map of cells. The encodings before `items` take x, y pairs of floats.
struct Task {
  Encoding encoding = Encoding::flo;
  int width = 0;  // Of the result, which has `factor` times as many items a side as the map.
  int height = 0;
  int factor = 1;
  int cellBytes = 0;
  double limit = 0;  // The colour scale, or the bound of xy.
  std::vector<uint8_t> header;
  std::vector<uint8_t> cells;
};

// Whether the encoding takes cells of this size, and as many as there are.
bool isValid(const Task& task);

inline size_t fileCount(const Task& task) { return task.encoding == Encoding::xyJpegs ? 2 : 1; }

// The length of the file, or 0 for a JPEG, whose length is not known in advance.
size_t fileBytes(const Task& task);

// Enlarges, converts and encodes in one pass, into a sink for each file. Returns how many vectors were clamped.
size_t encode(const Task& task, std::span<const Sink> files);

}  // namespace vkof::encode
