#pragma once

// A table of kernels is a struct of function pointers. Each file *kernels.cpp in this folder fills
// one, and is compiled once for each instruction set.

namespace qcore::detail {

enum class InstructionSet { baseline, avx2, avx512 };

/// The widest set that the CPU has and QCORE_SIMD allows.
[[nodiscard]] InstructionSet instruction_set();

/// Specialised by the file that fills the table.
template <class Table, InstructionSet set>
[[nodiscard]] const Table& compiled_kernels();

}  // namespace qcore::detail
