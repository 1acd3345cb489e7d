#include "numerics/simd/dispatch.hpp"

#include <array>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <string_view>

#include "numerics/simd/kernels.hpp"
#include "qcore/threads.hpp"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace qcore {
namespace detail {
namespace {

#if defined(__x86_64__)
struct CpuFeatures {
  bool avx2 = false;
  bool avx512 = false;
};

/// An instruction set counts only if the operating system also saves its registers.
CpuFeatures detect_cpu() {
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
  constexpr unsigned needed = bit_OSXSAVE | bit_AVX | bit_FMA;
  if (__get_cpuid(1, &eax, &ebx, &ecx, &edx) == 0 || (ecx & needed) != needed) return {};
  unsigned saved = 0;
  __asm__("xgetbv" : "=a"(saved), "=d"(edx) : "c"(0));
  if (__get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) == 0) return {};
  return {(ebx & bit_AVX2) != 0 && (saved & 0x06U) == 0x06U,
          (ebx & bit_AVX512F) != 0 && (saved & 0xe6U) == 0xe6U};
}
#endif

InstructionSet choose_instruction_set() {
  const char* setting = std::getenv("QCORE_SIMD");
  const std::string cap = setting != nullptr && *setting != '\0' ? setting : "avx512";
  if (cap != "baseline" && cap != "avx2" && cap != "avx512") {
    throw std::invalid_argument("QCORE_SIMD must be baseline, avx2 or avx512, got " + cap);
  }
#if defined(__x86_64__)
  const CpuFeatures cpu = detect_cpu();
  if (cpu.avx512 && cap == "avx512") return InstructionSet::avx512;
  if (cpu.avx2 && cap != "baseline") return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

}  // namespace

InstructionSet instruction_set() {
  static const InstructionSet chosen = choose_instruction_set();
  return chosen;
}

const Kernels& kernels() { return kernels_of<Kernels>(); }

}  // namespace detail

std::string_view simd_level() {
  constexpr std::array names{"baseline", "avx2", "avx512"};
  return names.at(static_cast<std::size_t>(detail::instruction_set()));
}

}  // namespace qcore
