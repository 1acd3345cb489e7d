#pragma once

#include "qcore/array_function.hpp"
#include "qcore/batch.hpp"

namespace qcore::detail {

/// A table that stands for a batch law with an endless tail, in buffers up to `capacity`.
///
/// Any batch of that size or more fills the buffer, so only the probability and the mean of those
/// sizes matter. The table keeps both. `pmf` is called at whole numbers from `least` on.
[[nodiscard]] Batch capped_batch(const ArrayFunction<double>& pmf, Whole least, Whole capacity);

}  // namespace qcore::detail
