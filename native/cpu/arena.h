#pragma once

#include <memory>
#include <vector>

#include "cpu/kernels.h"

namespace vkof::cpu {

// Owns planes until it is destroyed. Faulting their memory in is most of the cost of a session's first pairs, so for
// large frames they are packed into huge pages where the system has those.
class Arena {
 public:
  Arena(int frameWidth, int frameHeight);

  // Zeroed, with `margin` spare rows above and below.
  template <typename T>
  View<T> plane(int columns, int rows, int margin = 0) {
    constexpr int kLead = roundUp(kRowSlack, 32);
    const int stride = roundUp(columns + kRowSlack + kMaxLeftMargin, 32);
    T* items = static_cast<T*>(allocate((static_cast<size_t>(stride) * (rows + 2 * margin) + kLead) * sizeof(T)));
    return {items + kLead + static_cast<size_t>(stride) * margin, columns, rows, stride};
  }

  Field field(int columns, int rows) { return {plane<float>(columns, rows), plane<float>(columns, rows)}; }

 private:
  // What a kernel may keep to the left of a row without the slack of the row above running into it.
  static constexpr int kMaxLeftMargin = 16;

  void* allocate(size_t bytes);
  void* allocateInHugePages(size_t bytes);

  const bool isLarge_;
  std::vector<Block> blocks_;
  std::vector<std::shared_ptr<void>> mappings_;
  // The unused part of the last mapping.
  void* next_ = nullptr;
  size_t spare_ = 0;
};

}  // namespace vkof::cpu
