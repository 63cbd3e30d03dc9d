#pragma once

#include "cpu/kernels/prelude.h"

namespace vkof::cpu {

// MinGW may misalign wide vectors on the stack, and MSVC cannot compile one function for another instruction set.
#if defined(VKOF_X86) && defined(__GNUC__) && !defined(_WIN32)

// Everything that `work` calls is inlined here, and so is compiled for AVX2.
template <typename Work>
__attribute__((target("avx2"), flatten)) auto runWithAvx2(const Work& work) {
  return work();
}

template <typename Work>
__attribute__((target("avx2,avx512f,avx512bw,avx512dq,avx512vl"), flatten)) auto runWithAvx512(const Work& work) {
  return work();
}

// Runs plain loops with the instruction set of the estimator's kernels. The results have the same bits with any.
template <typename Work>
auto withWideVectors(const Work& work) {
  const Kernels* best = &bestKernels();
  if (best == &kAvx512Kernels) return runWithAvx512(work);
  return best == &kBaselineKernels ? work() : runWithAvx2(work);
}

#else

template <typename Work>
auto withWideVectors(const Work& work) {
  return work();
}

#endif

}  // namespace vkof::cpu
