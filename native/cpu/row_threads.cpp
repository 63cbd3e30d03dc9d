#include "cpu/row_threads.h"

#include "cpu/kernels/prelude.h"

#ifdef VKOF_X86
#include <xmmintrin.h>
#endif

namespace vkof::cpu {

#ifdef VKOF_X86
FlushToZero::FlushToZero() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
FlushToZero::~FlushToZero() { _mm_setcsr(saved_); }
#else
FlushToZero::FlushToZero() = default;
FlushToZero::~FlushToZero() = default;
#endif

}  // namespace vkof::cpu
