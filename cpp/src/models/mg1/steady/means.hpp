#pragma once

// The means that have a closed form when there is no buffer: Pollaczek and Khinchine's, with the
// terms for batches and multiple vacations (Takagi, "Queueing analysis", volume 1).

#include <optional>

#include "models/mg1/queue.hpp"
#include "numerics/numbers/lanes.hpp"

namespace qcore::detail {

enum class MeanOf {
  wait,
  sojourn,
  number_waiting,
  number_in_system,
  busy_period,
  in_service,
  throughput
};

/// The formula for the queue at any arrival rate, if it has one with finite terms.
[[nodiscard]] std::optional<MeanFormula> mean_formula(const Queue& queue, MeanOf what);

/// Its value at the queue's own rate, if that is well within the range of a double.
[[nodiscard]] std::optional<double> closed_form_mean(const Queue& queue, MeanOf what);

}  // namespace qcore::detail
