#include "cpu/row_threads.h"

#include "cpu/kernels/prelude.h"

#ifdef VKOF_X86
#include <xmmintrin.h>
#endif

namespace vkof::cpu {

#ifdef VKOF_X86
// ARM has one switch for both inputs and results, so x86 sets both of its own.
constexpr unsigned kDenormalsAreZero = 0x0040;
FlushToZero::FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | kDenormalsAreZero); }
FlushToZero::~FlushToZero() { _mm_setcsr(saved_); }
#elif defined(__aarch64__)
FlushToZero::FlushToZero() {
  constexpr uint64_t kFlush = 1U << 24;
  uint64_t control = 0;
  __asm__ volatile("mrs %0, fpcr" : "=r"(control));
  saved_ = static_cast<unsigned>(control);
  __asm__ volatile("msr fpcr, %0" : : "r"(control | kFlush) : "memory");
}
FlushToZero::~FlushToZero() { __asm__ volatile("msr fpcr, %0" : : "r"(uint64_t{saved_}) : "memory"); }
#else
FlushToZero::FlushToZero() = default;
FlushToZero::~FlushToZero() = default;
#endif

}  // namespace vkof::cpu
