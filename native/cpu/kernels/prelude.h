#pragma once

// Everything that the kernels use from elsewhere. It must be included before the target changes: an inline function
// compiled for AVX could be the copy that the linker keeps for the baseline too.
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <initializer_list>
#include <type_traits>

#include "cpu/kernels.h"
#include "cpu/prefetch.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define VKOF_X86 1
#elif defined(__aarch64__) && defined(__ARM_NEON)
// GCC and Clang only: MSVC gives all NEON vectors one type, which the overloads in simd/neon.inl cannot tell apart.
#define VKOF_NEON 1
#endif

// With /arch:AVX2, clang-cl and older versions of MSVC would fuse multiplies and adds, which changes the rounding.
#if defined(_MSC_VER) && defined(__clang__)
#pragma clang fp contract(off)
#elif defined(_MSC_VER)
#pragma fp_contract(off)
#endif

#if defined(__GNUC__) || defined(__clang__)
#define VKOF_INLINE inline __attribute__((always_inline))
#else
#define VKOF_INLINE __forceinline
#endif

// GCC recognises a sum of absolute differences only in a loop that it has not unrolled.
#if defined(__GNUC__) && !defined(__clang__)
#define VKOF_KEEP_LOOP _Pragma("GCC unroll 1")
#define VKOF_UNROLL _Pragma("GCC unroll 16")
#else
#define VKOF_KEEP_LOOP
#define VKOF_UNROLL
#endif

#define VKOF_PRAGMA(text) _Pragma(#text)
#if defined(__clang__)
#define VKOF_BEGIN_TARGET(sets) VKOF_PRAGMA(clang attribute push(__attribute__((target(sets))), apply_to = function))
#define VKOF_END_TARGET VKOF_PRAGMA(clang attribute pop)
#elif defined(__GNUC__)
#define VKOF_BEGIN_TARGET(sets) VKOF_PRAGMA(GCC push_options) VKOF_PRAGMA(GCC target(sets))
#define VKOF_END_TARGET VKOF_PRAGMA(GCC pop_options)
#else
// MSVC sets the target for a whole file, by /arch in the build files.
#define VKOF_BEGIN_TARGET(sets)
#define VKOF_END_TARGET
#endif

namespace vkof::cpu {

extern const Kernels kBaselineKernels;
extern const Kernels kNeonKernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;

}  // namespace vkof::cpu
