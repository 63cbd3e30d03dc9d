#include "encode/jpeg.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include "cpu/wide_vectors.h"
#include "encode/jpeg_tables.h"
#include "encode/jpeg_transform.h"

namespace vkof::encode {

namespace {

constexpr int kEndOfBlock = 0x00;
constexpr int kSixteenZeros = 0xf0;
// The blocks of a colour tile, with the longest code for every coefficient, and every byte followed by a zero.
constexpr size_t kMostTileBytes = size_t{3} * kTileBlocks * 512;

// Writes bits, most significant first, with the zero that must follow each 0xff.
struct BitWriter {
  uint8_t* next;
  uint64_t pending;
  int count;

  // At most 32 bits.
  VKOF_INLINE void put(uint32_t bits, int length) {
    pending = pending << length | bits;
    count += length;
    if (count >= 32) flush();
  }

  // A run of zeros, and the value after it.
  VKOF_INLINE void putValue(const HuffmanTable& table, int zeros, int value) {
    // The extra bit saves a test for zero.
    const auto size = static_cast<int>(std::bit_width(2U * std::abs(value) + 1)) - 1;
    const int symbol = 16 * zeros + size;
    const uint32_t bits = static_cast<uint32_t>(value < 0 ? value - 1 : value) & ((1U << size) - 1);
    put(uint32_t{table.codes[symbol]} << size | bits, table.lengths[symbol] + size);
  }

  VKOF_INLINE void putSymbol(int symbol) { put(kAcTable.codes[symbol], kAcTable.lengths[symbol]); }

  // `lastDc` is the mean of the component's previous block.
  VKOF_INLINE void putBlock(const Coefficients& tile, int block, int& lastDc) {
    putValue(kDcTable, 0, tile.values[0][block] - std::exchange(lastDc, tile.values[0][block]));
    uint64_t present = (uint64_t{tile.present[1][block]} << 32 | tile.present[0][block]) & ~uint64_t{1};
    int last = 0;
    for (; present != 0; present &= present - 1) {
      const int at = std::countr_zero(present);
      int zeros = at - last - 1;
      for (; zeros >= 16; zeros -= 16) putSymbol(kSixteenZeros);
      putValue(kAcTable, zeros, tile.values[kZigzag[at]][block]);
      last = at;
    }
    if (last < 63) putSymbol(kEndOfBlock);
  }

  // Writes a word if there is one without a byte of all ones, and otherwise all whole bytes.
  VKOF_INLINE void flush() {
    const auto word = static_cast<uint32_t>(count >= 32 ? pending >> (count - 32) : ~uint64_t{0});
    if ((word & 0x80808080U & ((word & 0x7f7f7f7fU) + 0x01010101U)) == 0) {
      for (int shift = 24; shift >= 0; shift -= 8) *next++ = static_cast<uint8_t>(word >> shift);
      count -= 32;
      return;
    }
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
  for (int at = 0; at < Channels * (left + kTileWidth - width); ++at) end[at] = last[at % Channels];
  return spare;
}

// Two rows of a tile in JFIF's colours: 2 × kTileWidth lumas, then a row of Cb and of Cr at half the size.
void toYCbCr(const uint8_t* upper, const uint8_t* lower, uint8_t* luma, uint8_t* chroma) {
  constexpr int kHalf = kTileWidth / 2;
  uint8_t rgb[2 * 3 * kTileWidth];
  std::copy_n(lower, 3 * kTileWidth, std::copy_n(upper, 3 * kTileWidth, rgb));
  int planes[3][2 * kTileWidth];
  for (int x = 0; x < 2 * kTileWidth; ++x) {
    for (int channel = 0; channel < 3; ++channel) planes[channel][x] = rgb[3 * x + channel];
  }
  // The weights are in units of 2⁻¹⁶.
  for (int x = 0; x < 2 * kTileWidth; ++x) {
    luma[x] = static_cast<uint8_t>((19595 * planes[0][x] + 38470 * planes[1][x] + 7471 * planes[2][x] + 32768) >> 16);
  }
  for (int x = 0; x < kHalf; ++x) {
    const auto sum = [&](const int* plane) {
      return plane[2 * x] + plane[2 * x + 1] + plane[kTileWidth + 2 * x] + plane[kTileWidth + 2 * x + 1];
    };
    constexpr int kCentre = (257 << 17) - 1;
    const int red = sum(planes[0]);
    const int green = sum(planes[1]);
    const int blue = sum(planes[2]);
    chroma[x] = static_cast<uint8_t>((32768 * blue - 11059 * red - 21709 * green + kCentre) >> 18);
    chroma[kHalf + x] = static_cast<uint8_t>((32768 * red - 27439 * green - 5329 * blue + kCentre) >> 18);
  }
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

template <typename Write>
void JpegEncoder::withBits(const Write& write) {
  reserve(kMostTileBytes);
  // As a local, the writer's state stays in registers.
  BitWriter bits{file_.data() + size_, pending_, pendingCount_};
  write(bits);
  size_ = bits.next - file_.data();
  pending_ = bits.pending;
  pendingCount_ = bits.count;
}

void JpegEncoder::addGrayRows(const uint8_t* pixels, int rows) {
  TileRows tile;
  Coefficients coefficients;
  uint8_t spare[8][kTileWidth];
  for (int left = 0; left < width_; left += kTileWidth) {
    for (int y = 0; y < 8; ++y) tile[y] = tileRow<1>(pixels + std::min(y, rows - 1) * width_, left, width_, spare[y]);
    transform(tile, false, coefficients);
    const int blocks = std::min(kTileBlocks, cpu::divideUp(width_ - left, 8));
    withBits([&](BitWriter& bits) {
      for (int block = 0; block < blocks; ++block) bits.putBlock(coefficients, block, lastDc_[0]);
    });
  }
}

void JpegEncoder::addColorRows(const uint8_t* pixels, int rows) {
  // The upper and the lower luma, and one tile with Cb on its left and Cr on its right.
  uint8_t samples[3 * 8 * kTileWidth];
  Coefficients coefficients[3];
  uint8_t spare[2][3 * kTileWidth];
  for (int left = 0; left < width_; left += kTileWidth) {
    const auto row = [&](int y) {
      return tileRow<3>(pixels + 3 * std::min(y, rows - 1) * width_, left, width_, spare[y % 2]);
    };
    for (int y = 0; y < 16; y += 2) {
      cpu::withWideVectors(
          [&] { toYCbCr(row(y), row(y + 1), samples + y * kTileWidth, samples + (16 + y / 2) * kTileWidth); });
    }
    for (int i = 0; i < 3; ++i) {
      TileRows tile;
      for (int y = 0; y < 8; ++y) tile[y] = samples + (8 * i + y) * kTileWidth;
      transform(tile, i == 2, coefficients[i]);
    }
    const int units = std::min(kTileBlocks / 2, cpu::divideUp(width_ - left, 16));
    withBits([&](BitWriter& bits) {
      for (int unit = 0; unit < units; ++unit) {
        for (int i = 0; i < 4; ++i) bits.putBlock(coefficients[i / 2], 2 * unit + i % 2, lastDc_[0]);
        for (int i = 0; i < 2; ++i) bits.putBlock(coefficients[2], i * kTileBlocks / 2 + unit, lastDc_[1 + i]);
      }
    });
  }
}

void JpegEncoder::addBand(const uint8_t* pixels, int rows) {
  if (channels_ == 3) return addColorRows(pixels, rows);
  for (int top = 0; top < rows; top += 8) addGrayRows(pixels + top * width_, rows - top);
}

Bytes JpegEncoder::finish() {
  withBits([](BitWriter& bits) {
    // Ones fill the last byte.
    bits.put(0x7f, 7);
    bits.flush();
  });
  append({0xff, 0xd9});
  return {file_.data(), size_};
}

}  // namespace vkof::encode
