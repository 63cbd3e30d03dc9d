// Helpers for the shapes that Vulkan's calls share: pNext chains, count-then-fill lists and enum ranges.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdio>
#include <span>

namespace testdriver {

template <class T>
T* findChained(const void* chain, VkStructureType type = T::kType) {
  auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain));
  while (link && link->sType != type) link = link->pNext;
  return reinterpret_cast<T*>(link);
}

inline int countChained(const void* chain, std::initializer_list<VkStructureType> types = {}) {
  int count = 0;
  for (auto* link = static_cast<const VkBaseInStructure*>(chain); link; link = link->pNext) {
    count += types.size() == 0 || std::find(types.begin(), types.end(), link->sType) != types.end();
  }
  return count;
}

inline bool chainsOnly(const void* chain, std::initializer_list<VkStructureType> types) {
  return countChained(chain, types) == countChained(chain);
}

// A null array is an empty one.
template <class T>
std::span<T> items(T* first, size_t count) {
  return {first, first ? count : 0};
}

template <class List, class Value>
bool contains(const List& list, const Value& value) {
  return std::find(list.begin(), list.end(), value) != list.end();
}

template <class List, class Out, class Fill>
VkResult enumerate(const List& list, uint32_t* count, Out* out, const Fill& fill) {
  if (!out) {
    *count = list.size();
    return VK_SUCCESS;
  }
  *count = std::min<size_t>(*count, list.size());
  for (uint32_t i = 0; i < *count; ++i) fill(out[i], list[i]);
  return *count < list.size() ? VK_INCOMPLETE : VK_SUCCESS;
}

template <size_t Size>
void copyName(char (&out)[Size], const char* name) {
  std::snprintf(out, Size, "%s", name);
}

struct EnumRun {
  uint32_t first, count;
};

inline bool inRuns(uint32_t value, std::initializer_list<EnumRun> runs) {
  return std::any_of(runs.begin(), runs.end(), [&](EnumRun run) { return value - run.first < run.count; });
}

inline bool isFormat(VkFormat format) {
  return inRuns(format, {{0, 185},
                         {1000054000, 8},
                         {1000066000, 14},
                         {1000156000, 34},
                         {1000330000, 4},
                         {1000340000, 2},
                         {1000464000, 1},
                         {1000470000, 2}});
}

inline bool isLayout(VkImageLayout layout) {
  return inRuns(layout, {{0, 9}, {1000001002, 1}, {1000117000, 2}, {1000241000, 4}, {1000314000, 2}});
}

}  // namespace testdriver
