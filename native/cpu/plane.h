#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>

namespace vkof::cpu {

// Kernels work on whole vectors, so every row of a plane may be read and written this many items past either end.
constexpr int kRowSlack = 64;

constexpr int divideUp(int value, int divisor) { return (value + divisor - 1) / divisor; }
constexpr int roundUp(int value, int multiple) { return divideUp(value, multiple) * multiple; }

template <typename T>
struct View {
  T* data = nullptr;
  int width = 0;
  int height = 0;
  int stride = 0;

  [[nodiscard]] T* row(int y) const { return data + static_cast<ptrdiff_t>(y) * stride; }
  [[nodiscard]] T* nearestRow(int y) const { return row(y < 0 ? 0 : y >= height ? height - 1 : y); }
};

// Zeroed memory on a cache line's boundary.
class Block {
 public:
  Block() = default;
  explicit Block(size_t bytes) : memory_(std::calloc(bytes + kAlignment, 1)), bytes_(bytes) {
    if (!memory_) throw std::bad_alloc();
  }

  [[nodiscard]] size_t bytes() const { return bytes_; }

  template <typename T>
  [[nodiscard]] T* as() const {
    auto* start = static_cast<char*>(memory_.get());
    return reinterpret_cast<T*>(start + (kAlignment - reinterpret_cast<uintptr_t>(start) % kAlignment));
  }

 private:
  static constexpr size_t kAlignment = 64;
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
  size_t bytes_ = 0;
};

}  // namespace vkof::cpu
