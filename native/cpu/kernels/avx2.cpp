#include "cpu/kernels/prelude.h"

#ifdef VKOF_X86
#include <immintrin.h>

namespace vkof::cpu {
namespace {

VKOF_BEGIN_TARGET("avx2")
#define VKOF_BITS 256
#include "cpu/simd/x86.inl"
// The kernels build on the file above.
#include "cpu/kernels/all.inl"
VKOF_END_TARGET

}  // namespace

constinit const Kernels kAvx2Kernels = kernelsNamed("avx2");

}  // namespace vkof::cpu
#endif
