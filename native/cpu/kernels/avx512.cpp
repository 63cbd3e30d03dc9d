#include "cpu/kernels/prelude.h"

#ifdef VKOF_X86
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ < 13
// These versions warn about their own AVX-512 header.
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#endif
#include <immintrin.h>

namespace vkof::cpu {
namespace {

VKOF_BEGIN_TARGET("avx2,avx512f,avx512bw,avx512dq,avx512vl")
#define VKOF_BITS 512
#include "cpu/simd/x86.inl"
// The kernels build on the file above.
#include "cpu/kernels/all.inl"
VKOF_END_TARGET

}  // namespace

constinit const Kernels kAvx512Kernels = kernelsNamed("avx512");

}  // namespace vkof::cpu
#endif
