#include "cpu/arena.h"

#include <algorithm>
#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace vkof::cpu {

// Below 720p, the unused end of a huge page would be a large share of the memory.
Arena::Arena(int frameWidth, int frameHeight) : isLarge_(int64_t{frameWidth} * frameHeight >= int64_t{1280} * 720) {}

void* Arena::allocate(size_t bytes) {
  void* memory = isLarge_ ? allocateInHugePages(bytes) : nullptr;
  return memory != nullptr ? memory : blocks_.emplace_back(bytes).as<void>();
}

// Null if that cannot be done.
void* Arena::allocateInHugePages([[maybe_unused]] size_t bytes) {
#ifdef __linux__
  constexpr size_t kCacheLine = 64;
  constexpr size_t kHugePage = size_t{2} << 20;
  if (std::align(kCacheLine, bytes, next_, spare_) == nullptr) {
    // Pages that are never touched cost nothing. Two are added, so that the planes lie in whole ones at both ends.
    const size_t size = std::max(bytes, 8 * kHugePage) + 2 * kHugePage;
    void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return nullptr;
    std::shared_ptr<void> mapping(start, [size](void* memory) { munmap(memory, size); });
    mappings_.push_back(std::move(mapping));
    madvise(start, size, MADV_HUGEPAGE);
    // Starting a child process would otherwise make every page fault again.
    madvise(start, size, MADV_DONTFORK);
    next_ = start;
    spare_ = size;
    std::align(kHugePage, bytes, next_, spare_);
  }
  void* memory = next_;
  next_ = static_cast<char*>(next_) + bytes;
  spare_ -= bytes;
  return memory;
#else
  return nullptr;
#endif
}

}  // namespace vkof::cpu
