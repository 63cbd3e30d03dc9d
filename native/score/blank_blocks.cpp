#include "score/blank_blocks.h"

namespace vkof::score {

std::vector<float> withoutBadGuesses(const Field& field, const Area& picture, const Match& match) {
  // What little can be seen on a plain background is a subject or noise, and does not carry the background along.
  const bool isBackground = 4 * match.blank.size() >= 3 * match.blocks;
  // The still edge of a bar holds back a sky that borders on it. The rest of the picture then speaks for the whole.
  const bool hasBars = picture.width() < field.width || picture.height() < field.height;
  const bool isHeldBack = hasBars && 2 * match.blank.size() <= match.blocks;
  if (match.blank.empty() || !(isBackground || isHeldBack)) return {};

  const int grid = field.grid;
  const ptrdiff_t columns = cpu::divideUp(field.width, grid);
  std::vector<float> vectors(field.vectors, field.vectors + 2 * columns * cpu::divideUp(field.height, grid));
  for (const Area& block : match.blank) {
    const Area cells = block.inCells(grid);
    for (int row = cells.top; row < cells.bottom; ++row) {
      std::fill_n(vectors.begin() + 2 * (row * columns + cells.left), 2 * cells.width(), isBackground ? 0 : NAN);
    }
  }
  return vectors;
}

}  // namespace vkof::score
