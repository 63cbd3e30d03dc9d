#pragma once

#include <cstddef>
#include <cstdint>

#if defined(_MSC_VER) && defined(_M_X64)
#include <xmmintrin.h>
#endif

namespace vkof::cpu {

constexpr int kCacheLine = 64;

// Asks for what a loop will reach some time after these `bytes`. The processor's own guess stops at each page.
// The address may lie past the end of an array, which a prefetch tolerates.
inline void prefetchBeyond(const void* address, size_t bytes, size_t further = 0) {
  constexpr uintptr_t kDistance = 2048;
  for (size_t offset = 0; offset < bytes; offset += kCacheLine) {
    [[maybe_unused]] const uintptr_t ahead = reinterpret_cast<uintptr_t>(address) + offset + kDistance + further;
#if defined(__GNUC__)
    __builtin_prefetch(reinterpret_cast<const void*>(ahead));  // NOLINT(performance-no-int-to-ptr)
#elif defined(_M_X64)
    _mm_prefetch(reinterpret_cast<const char*>(ahead), _MM_HINT_T0);
#endif
  }
}

}  // namespace vkof::cpu
