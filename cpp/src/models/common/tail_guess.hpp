#pragma once

#include <algorithm>
#include <cmath>

#include "variables/law.hpp"

namespace qcore::detail {

/// A `TimeLaw::tail_guess` for a wait with two finite moments. It is the quantile of an exponential
/// tail with those moments: after a delay, or else with an atom at zero.
[[nodiscard]] inline double exponential_tail_guess(const TimeLaw& wait, double p) {
  const Extended first = wait.moment_among(1, 2);
  const double spread = (wait.moment(2) / (first * first)).value();  // 1 + cv^2
  const double means = spread <= 2
                           ? 1 - std::sqrt(std::max(spread - 1, 0.0)) * (std::log(p) + 1)
                           : std::clamp(spread / 2 * std::log(2 / (spread * p)), 1.0, 1 / p);
  const double guess = first.value() * means;
  return guess > 0 && guess < 1e300 ? guess : wait.typical_value();
}

}  // namespace qcore::detail
