#pragma once

#include <cstddef>
#include <cstdint>

#if defined(_MSC_VER) && defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace vkof::cpu {

constexpr int kCacheLine = 64;

// Asks for the memory `bytes` past `address`. That may lie outside any array, which a prefetch tolerates.
inline void prefetch(const void* address, ptrdiff_t bytes) {
  [[maybe_unused]] const uintptr_t ahead = reinterpret_cast<uintptr_t>(address) + bytes;
#if defined(__GNUC__)
  __builtin_prefetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
#elif defined(_M_X64)
  _mm_prefetch(reinterpret_cast<const char*>(ahead), _MM_HINT_T0);
#endif
}

// Asks for what a loop will reach some time after these `bytes`. The processor's own guess stops at each page.
inline void prefetchBeyond(const void* address, ptrdiff_t bytes, ptrdiff_t further = 0) {
  constexpr ptrdiff_t kDistance = 2048;
  for (ptrdiff_t offset = 0; offset < bytes; offset += kCacheLine) prefetch(address, offset + kDistance + further);
}

}  // namespace vkof::cpu
