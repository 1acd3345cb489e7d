#pragma once

#include <complex>
#include <vector>

#include "qcore/batch.hpp"
#include "qcore/distributions.hpp"

namespace qcore {

/// The `limit` roots of z^limit = h(z) beta(z)^limit in the closed unit disk, with multiplicity,
/// where h and beta generate the customers who arrive during a vacation and a service.
///
/// They are sorted by argument in [0, 2 pi), so the first is 1. Throws `UnstableQueueError` if the
/// queue with this limit is unstable, and `ConvergenceError` if the set cannot be verified.
[[nodiscard]] std::vector<std::complex<double>> characteristic_roots(double arrival_rate,
                                                                     const Distribution& service,
                                                                     const Distribution& vacation,
                                                                     Whole limit,
                                                                     const Batch& batch = 1);

}  // namespace qcore
