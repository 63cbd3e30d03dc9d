#include "cpu/kernels/prelude.h"

namespace vkof::cpu {
namespace {

#include "cpu/simd/portable.inl"
// The kernels build on the file above.
#include "cpu/kernels/all.inl"

}  // namespace

constinit const Kernels kBaselineKernels = kernelsNamed("baseline");

}  // namespace vkof::cpu
