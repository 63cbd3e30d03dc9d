#pragma once

#include <functional>
#include <span>

namespace vkof::cpu {

// Calls `take(y, row)` for each row of a field of x, y pairs, with every cell that is not finite replaced by the
// nearest one that is. Returns false, having called nothing, if no cell is. A field has at most 65535 rows.
bool forEachFilledRow(std::span<const float> vectors, int columns,
                      const std::function<void(int y, std::span<const float> row)>& take);

}  // namespace vkof::cpu
