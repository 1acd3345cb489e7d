#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "qcore/whole.hpp"

namespace qcore {

/// The most threads that one call uses. It starts as QCORE_NUM_THREADS, or else as the number of
/// cores that the process may use, and never changes a result's bits.
[[nodiscard]] int get_num_threads();
void set_num_threads(Whole threads);

/// The vector kernels in use: "avx512", "avx2" or "baseline". QCORE_SIMD caps the choice.
[[nodiscard]] std::string_view simd_level();

/// Calls `task(i)` for each i below `count`, on several threads once the work proves long enough.
/// If tasks throw, the exception of the lowest i reaches the caller.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace qcore
