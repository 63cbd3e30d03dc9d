#include "cpu/kernels/prelude.h"

#ifdef VKOF_NEON
#include <arm_neon.h>

namespace vkof::cpu {
namespace {

#include "cpu/simd/neon.inl"
// The kernels build on the file above.
#include "cpu/kernels/all.inl"

}  // namespace

constinit const Kernels kNeonKernels = kernelsNamed("neon");

}  // namespace vkof::cpu
#endif
