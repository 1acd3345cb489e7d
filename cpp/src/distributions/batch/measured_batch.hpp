#pragma once

#include "qcore/batch.hpp"

namespace qcore::detail {

/// The batch whose sizes have this law, which must be discrete.
[[nodiscard]] Batch measured_batch(const Distribution& sizes);

}  // namespace qcore::detail
