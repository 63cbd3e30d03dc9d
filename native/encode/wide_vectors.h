#pragma once

#include "cpu/kernels/prelude.h"

namespace vkof::encode {

// MinGW may misalign wide vectors on the stack, and MSVC cannot compile one function for another instruction set.
#if defined(VKOF_X86) && defined(__GNUC__) && !defined(_WIN32)

// Everything that `work` calls is inlined here, and so is compiled for AVX2.
template <typename Work>
__attribute__((target("avx2"), flatten)) auto runWithAvx2(const Work& work) {
  return work();
}

// Runs plain loops with AVX2 where the estimator's kernels may use it. The results have the same bits either way.
template <typename Work>
auto withWideVectors(const Work& work) {
  return &cpu::bestKernels() == &cpu::kBaselineKernels ? work() : runWithAvx2(work);
}

#else

template <typename Work>
auto withWideVectors(const Work& work) {
  return work();
}

#endif

}  // namespace vkof::encode
