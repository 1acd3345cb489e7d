// The rules of kernels.cpp hold here too.

#include "numerics/simd/birth_death_kernels.hpp"

#include "numerics/simd/instruction_set.hpp"
#include "numerics/simd/pack.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {

template <bool sums>
inline void jump_with(BirthDeathJump chances, const double* before, double* after, std::size_t low,
                      std::size_t high, double* sum, double weight) {
  for (std::size_t i = low; i < high; i += width) {
    const Pack here = load(before + i);
    const Pack moved = fused(load(chances.from_below + i), load(before + i - 1),
                             load(chances.from_above + i) * load(before + i + 1));
    store(after + i, fused(load(chances.stay + i), here, moved));
    if constexpr (sums) store(sum + i, fused(splat(weight), here, load(sum + i)));
  }
}

void jump(const BirthDeathJump& chances, const double* before, double* after, std::size_t low,
          std::size_t high, double* sum, double weight) {
  sum != nullptr ? jump_with<true>(chances, before, after, low, high, sum, weight)
                 : jump_with<false>(chances, before, after, low, high, sum, weight);
}

constexpr BirthDeathKernels table{jump};

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

namespace qcore::detail {

template <>
const BirthDeathKernels& compiled_kernels<BirthDeathKernels, InstructionSet::QCORE_ISA>() {
  return QCORE_ISA::table;
}

}  // namespace qcore::detail
