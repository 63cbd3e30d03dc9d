#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <initializer_list>

// The example tables of ITU-T T.81, annex K.
namespace vkof::encode {

using Steps = std::array<uint8_t, 64>;

// The position in a block, row by row, of each coefficient in the order of the file.
constexpr auto kZigzag = [] {
  std::array<uint8_t, 64> order{};
  size_t next = 0;
  for (int diagonal = 0; diagonal < 15; ++diagonal) {
    for (int along = std::max(0, diagonal - 7); along <= std::min(diagonal, 7); ++along) {
      const int row = diagonal % 2 == 1 ? along : diagonal - along;
      order[next++] = static_cast<uint8_t>(8 * row + diagonal - row);
    }
  }
  return order;
}();

// What is usually called quality 95 is a tenth of the standard's steps.
constexpr Steps atQuality95(Steps steps) {
  for (uint8_t& step : steps) step = static_cast<uint8_t>((step + 5) / 10);
  return steps;
}

// clang-format off
constexpr Steps kLumaSteps = atQuality95({
    16, 11, 10, 16,  24,  40,  51,  61,
    12, 12, 14, 19,  26,  58,  60,  55,
    14, 13, 16, 24,  40,  57,  69,  56,
    14, 17, 22, 29,  51,  87,  80,  62,
    18, 22, 37, 56,  68, 109, 103,  77,
    24, 35, 55, 64,  81, 104, 113,  92,
    49, 64, 78, 87, 103, 121, 120, 101,
    72, 92, 95, 98, 112, 100, 103,  99});
constexpr Steps kChromaSteps = atQuality95({
    17, 18, 24, 47, 99, 99, 99, 99,
    18, 21, 26, 66, 99, 99, 99, 99,
    24, 26, 56, 99, 99, 99, 99, 99,
    47, 66, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99,
    99, 99, 99, 99, 99, 99, 99, 99});
// clang-format on

struct HuffmanTable {
  std::array<uint8_t, 16> counts{};  // Of the codes of each length.
  std::array<uint8_t, 162> symbols{};
  int symbolCount = 0;
  std::array<uint16_t, 256> codes{};  // By symbol, as are the lengths.
  std::array<uint8_t, 256> lengths{};
};

// `shortest` are the symbols with the shortest codes. All other run lengths and sizes follow them, in rising order.
constexpr HuffmanTable makeHuffmanTable(const std::array<uint8_t, 16>& counts,
                                        std::initializer_list<uint8_t> shortest) {
  HuffmanTable table{counts};
  const uint8_t* listed = shortest.begin();
  int other = 0;
  unsigned code = 0;
  for (int length = 1; length <= 16; ++length, code *= 2) {
    for (int i = 0; i < counts[length - 1]; ++i) {
      while (listed == shortest.end() && (table.lengths[other] != 0 || other % 16 == 0 || other % 16 > 10)) ++other;
      const auto symbol = listed == shortest.end() ? static_cast<uint8_t>(other) : *listed++;
      table.symbols[table.symbolCount++] = symbol;
      table.codes[symbol] = static_cast<uint16_t>(code++);
      table.lengths[symbol] = static_cast<uint8_t>(length);
    }
  }
  return table;
}

// Those for luma, which serve chroma too.
constexpr HuffmanTable kDcTable = makeHuffmanTable({0, 1, 5, 1, 1, 1, 1, 1, 1}, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11});
constexpr HuffmanTable kAcTable = makeHuffmanTable(
    {0, 2, 1, 3, 3, 2, 4, 3, 5, 5, 4, 4, 0, 0, 1, 125},
    {0x01, 0x02, 0x03, 0x00, 0x04, 0x11, 0x05, 0x12, 0x21, 0x31, 0x41, 0x06, 0x13, 0x51, 0x61, 0x07, 0x22, 0x71, 0x14,
     0x32, 0x81, 0x91, 0xa1, 0x08, 0x23, 0x42, 0xb1, 0xc1, 0x15, 0x52, 0xd1, 0xf0, 0x24, 0x33, 0x62, 0x72, 0x82});

}  // namespace vkof::encode
