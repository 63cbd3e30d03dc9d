#include "encode/jpeg.h"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "encode/jpeg_tables.h"

namespace vkof::encode {

namespace {

constexpr int kEndOfBlock = 0x00;
constexpr int kSixteenZeros = 0xf0;
// Every coefficient with the longest code, and every byte followed by a zero.
constexpr size_t kMostBlockBytes = 512;

// Writes bits, most significant first, with the zero that must follow each 0xff.
struct BitWriter {
  uint8_t* next;
  uint64_t pending;
  int count;

  // At most 32 bits.
  void put(uint32_t bits, int length) {
    pending = pending << length | bits;
    count += length;
    if (count >= 32) flush();
  }

  // A run of zeros, and the value after it.
  void putValue(const HuffmanTable& table, int zeros, int value) {
    const auto size = static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(value))));
    const int symbol = 16 * zeros + size;
    const uint32_t bits = static_cast<uint32_t>(value < 0 ? value - 1 : value) & ((1U << size) - 1);
    put(uint32_t{table.codes[symbol]} << size | bits, table.lengths[symbol] + size);
  }

  void putSymbol(int symbol) { put(kAcTable.codes[symbol], kAcTable.lengths[symbol]); }

  // Writes all whole bytes.
  void flush() {
    for (; count >= 8; count -= 8) {
      const auto byte = static_cast<uint8_t>(pending >> (count - 8));
      next[0] = byte;
      next[1] = 0;
      next += byte == 0xff ? 2 : 1;
    }
  }
};

// The kTileWidth pixels of a row from `left` on. Past the row's end its last pixel is repeated, in `spare`.
template <int Channels>
const uint8_t* tileRow(const uint8_t* row, int left, int width, uint8_t* spare) {
  if (left + kTileWidth <= width) return row + Channels * left;
  uint8_t* end = std::copy(row + Channels * left, row + Channels * width, spare);
  const uint8_t* last = row + Channels * (width - 1);
  while (end < spare + Channels * kTileWidth) end = std::copy_n(last, Channels, end);
  return spare;
}

}  // namespace

JpegEncoder::JpegEncoder(int width, int height, int channels) : width_(width), channels_(channels) {
  writeHeader(height);
}

void JpegEncoder::reserve(size_t bytes) {
  if (file_.size() < size_ + bytes) file_.resize(2 * size_ + bytes);
}

void JpegEncoder::append(std::initializer_list<int> bytes) {
  reserve(bytes.size());
  for (const int byte : bytes) file_[size_++] = static_cast<uint8_t>(byte);
}

void JpegEncoder::writeHeader(int height) {
  const auto segment = [&](int marker, int length) { append({0xff, marker, (length + 2) >> 8, length + 2}); };
  append({0xff, 0xd8});
  segment(0xe0, 14);
  append({'J', 'F', 'I', 'F', 0, 1, 1, 0, 0, 1, 0, 1, 0, 0});
  for (int table = 0; table < std::min(channels_, 2); ++table) {
    segment(0xdb, 65);
    append({table});
    for (const int at : kZigzag) append({(table == 0 ? kLumaSteps : kChromaSteps)[at]});
  }
  segment(0xc0, 6 + 3 * channels_);
  append({8, height >> 8, height, width_ >> 8, width_, channels_, 1, channels_ == 1 ? 0x11 : 0x22, 0});
  if (channels_ == 3) append({2, 0x11, 1, 3, 0x11, 1});
  for (const HuffmanTable* table : {&kDcTable, &kAcTable}) {
    segment(0xc4, 17 + table->symbolCount);
    append({table == &kDcTable ? 0x00 : 0x10});
    for (const int count : table->counts) append({count});
    for (int i = 0; i < table->symbolCount; ++i) append({table->symbols[i]});
  }
  segment(0xda, 4 + 2 * channels_);
  append({channels_});
  for (int component = 1; component <= channels_; ++component) append({component, 0});
  append({0, 63, 0});
}

void JpegEncoder::writeBlock(const Coefficients& tile, int block, int component) {
  reserve(kMostBlockBytes);
  BitWriter bits{file_.data() + size_, pending_, pendingCount_};
  bits.putValue(kDcTable, 0, tile.values[block] - lastDc_[component]);
  lastDc_[component] = tile.values[block];
  uint64_t present = (uint64_t{tile.present[1][block]} << 32 | tile.present[0][block]) & ~uint64_t{1};
  int last = 0;
  for (; present != 0; present &= present - 1) {
    const int at = std::countr_zero(present);
    int zeros = at - last - 1;
    for (; zeros >= 16; zeros -= 16) bits.putSymbol(kSixteenZeros);
    bits.putValue(kAcTable, zeros, tile.values[kPlaces[at] + block]);
    last = at;
  }
  if (last < 63) bits.putSymbol(kEndOfBlock);
  size_ = bits.next - file_.data();
  pending_ = bits.pending;
  pendingCount_ = bits.count;
}

void JpegEncoder::addGrayRows(const uint8_t* pixels, int rows) {
  Tile tile;
  Coefficients coefficients;
  uint8_t spare[kTileWidth];
  for (int left = 0; left < width_; left += kTileWidth) {
    for (int y = 0; y < 8; ++y) {
      const uint8_t* row = tileRow<1>(pixels + std::min(y, rows - 1) * width_, left, width_, spare);
      for (int x = 0; x < kTileWidth; ++x) tile[y * kTileWidth + x] = static_cast<float>(row[x] - 128);
    }
    transform(tile, false, coefficients);
    for (int block = 0; block < kTileBlocks && left + 8 * block < width_; ++block) writeBlock(coefficients, block, 0);
  }
}

void JpegEncoder::addColorRows(const uint8_t* pixels, int rows) {
  // The upper and the lower luma, and one tile with Cb on its left and Cr on its right.
  Tile tiles[3];
  Coefficients coefficients[3];
  uint8_t spare[3 * kTileWidth];
  constexpr int kHalf = kTileWidth / 2;
  for (int left = 0; left < width_; left += kTileWidth) {
    tiles[2].fill(0);
    for (int y = 0; y < 16; ++y) {
      const uint8_t* row = tileRow<3>(pixels + 3 * std::min(y, rows - 1) * width_, left, width_, spare);
      float rgb[3 * kTileWidth];
      std::copy_n(row, 3 * kTileWidth, rgb);
      float* luma = tiles[y / 8].data() + y % 8 * kTileWidth;
      float* chroma = tiles[2].data() + y / 2 * kTileWidth;
      for (int x = 0; x < kTileWidth; ++x) {
        luma[x] = 0.299F * rgb[3 * x] + 0.587F * rgb[3 * x + 1] + 0.114F * rgb[3 * x + 2] - 128;
      }
      for (int x = 0; x < kHalf; ++x) {
        const float lumas = luma[2 * x] + luma[2 * x + 1] + 256;
        chroma[x] += (rgb[6 * x + 2] + rgb[6 * x + 5] - lumas) * (0.25F / 1.772F);
        chroma[kHalf + x] += (rgb[6 * x] + rgb[6 * x + 3] - lumas) * (0.25F / 1.402F);
      }
    }
    for (int i = 0; i < 3; ++i) transform(tiles[i], i == 2, coefficients[i]);
    for (int unit = 0; unit < kTileBlocks / 2 && left + 16 * unit < width_; ++unit) {
      for (int i = 0; i < 4; ++i) writeBlock(coefficients[i / 2], 2 * unit + i % 2, 0);
      writeBlock(coefficients[2], unit, 1);
      writeBlock(coefficients[2], kTileBlocks / 2 + unit, 2);
    }
  }
}

void JpegEncoder::addBand(const uint8_t* pixels, int rows) {
  if (channels_ == 3) return addColorRows(pixels, rows);
  for (int top = 0; top < rows; top += 8) addGrayRows(pixels + top * width_, rows - top);
}

Bytes JpegEncoder::finish() {
  reserve(kMostBlockBytes);
  BitWriter bits{file_.data() + size_, pending_, pendingCount_};
  // Ones fill the last byte.
  bits.put(0x7f, 7);
  bits.flush();
  size_ = bits.next - file_.data();
  append({0xff, 0xd9});
  return {file_.data(), size_};
}

}  // namespace vkof::encode
