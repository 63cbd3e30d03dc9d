#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "encode/sink.h"

namespace vkof::encode {

// Turns pixels into the rows that a PNG compresses. All have Paeth's filter, which suits flow in any direction.
class PngFilter {
 public:
  PngFilter(int width, size_t pixelBytes, const Sink& sink);

  // Takes the next unpadded rows.
  void addBand(const uint8_t* pixels, int rows);

 private:
  size_t pixelBytes_;
  const Sink& sink_;
  std::vector<uint8_t> above_;
  std::vector<uint8_t> filtered_;
};

}  // namespace vkof::encode
