#pragma once

#include "numerics/simd/instruction_set.hpp"

namespace qcore::detail {

/// The copy of a table of kernels that suits this CPU.
template <class Table>
[[nodiscard]] const Table& kernels_of() {
  static const Table& chosen = []() -> const Table& {
    [[maybe_unused]] const InstructionSet set = instruction_set();
#if defined(__x86_64__)
    if (set == InstructionSet::avx512) return compiled_kernels<Table, InstructionSet::avx512>();
    if (set == InstructionSet::avx2) return compiled_kernels<Table, InstructionSet::avx2>();
#endif
    return compiled_kernels<Table, InstructionSet::baseline>();
  }();
  return chosen;
}

}  // namespace qcore::detail
