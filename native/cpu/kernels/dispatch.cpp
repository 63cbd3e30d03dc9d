#include <algorithm>
#include <array>
#include <atomic>
#include <stdexcept>
#include <string_view>

#include "cpu/kernels/prelude.h"

#if defined(VKOF_X86) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(VKOF_X86)
#include <cpuid.h>
#endif

namespace vkof::cpu {

namespace {

// In order of width, so that any name is a cap on any processor.
enum InstructionSet { baseline, neon, avx2, avx512 };
constexpr std::array<std::string_view, 4> kSetNames{"baseline", "neon", "avx2", "avx512"};

std::atomic<InstructionSet> widestAllowed = avx512;

#ifdef VKOF_X86

struct Registers {
  uint32_t eax, ebx, ecx, edx;
};

Registers cpuid(int leaf) {
  Registers out{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int*>(&out), leaf, 0);
#else
  __cpuid_count(leaf, 0, out.eax, out.ebx, out.ecx, out.edx);
#endif
  return out;
}

// The registers that the operating system saves when it switches threads.
uint32_t savedState() {
#if defined(_MSC_VER) && !defined(__clang__)
  return static_cast<uint32_t>(_xgetbv(0));
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

InstructionSet widestUsable() {
  constexpr uint32_t kXsaveAndAvx = 1U << 27 | 1U << 28;
  constexpr uint32_t kAvx2 = 1U << 5;
  constexpr uint32_t kAvx512FDqBwVl = 1U << 16 | 1U << 17 | 1U << 30 | 1U << 31;
  constexpr uint32_t kYmmState = 0x06;
  constexpr uint32_t kZmmState = 0xE6;
  const auto has = [](uint32_t bits, uint32_t wanted) { return (bits & wanted) == wanted; };
  if (cpuid(0).eax < 7 || !has(cpuid(1).ecx, kXsaveAndAvx)) return baseline;
  const uint32_t extensions = cpuid(7).ebx;
  if (!has(extensions, kAvx2) || !has(savedState(), kYmmState)) return baseline;
  return has(extensions, kAvx512FDqBwVl) && has(savedState(), kZmmState) ? avx512 : avx2;
}

#endif

}  // namespace

void limitKernels(std::string_view widest) {
  const auto index = std::find(kSetNames.begin(), kSetNames.end(), widest) - kSetNames.begin();
  if (index > avx512) throw std::invalid_argument("there is no such instruction set");
  widestAllowed = static_cast<InstructionSet>(index);
}

const Kernels& bestKernels() {
  [[maybe_unused]] const InstructionSet allowed = widestAllowed.load(std::memory_order_relaxed);
#ifdef VKOF_X86
  static const InstructionSet usable = widestUsable();
  const InstructionSet chosen = std::min(allowed, usable);
  if (chosen == avx512) return kAvx512Kernels;
  if (chosen == avx2) return kAvx2Kernels;
#elif defined(VKOF_NEON)
  if (allowed >= neon) return kNeonKernels;
#endif
  return kBaselineKernels;
}

}  // namespace vkof::cpu
