#pragma once

#include <cstdint>
#include <initializer_list>
#include <vector>

#include "encode/sink.h"

namespace vkof::encode {

// Writes a baseline JPEG of quality 95, as OpenCV does by default: gray, or Y'CbCr 4:2:0 from rgb.
// It exists because the libraries on npm spend several times as long on a small picture as the encoding itself takes.
class JpegEncoder {
 public:
  // `channels` is 1 or 3.
  JpegEncoder(int width, int height, int channels);

  // Takes the next kBandRows unpadded rows, or fewer at the bottom.
  void addBand(const uint8_t* pixels, int rows);

  // The whole file, which lasts as long as the encoder.
  Bytes finish();

 private:
  void writeHeader(int height);
  void addGrayRows(const uint8_t* pixels, int rows);
  void addColorRows(const uint8_t* pixels, int rows);
  template <typename Write>
  void withBits(const Write& write);
  void reserve(size_t bytes);
  void append(std::initializer_list<int> bytes);

  int width_;
  int channels_;
  int lastDc_[3] = {};
  std::vector<uint8_t> file_;
  size_t size_ = 0;
  // Bits that have not made a whole word yet, in the low end.
  uint64_t pending_ = 0;
  int pendingCount_ = 0;
};

}  // namespace vkof::encode
