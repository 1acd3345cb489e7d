#pragma once

// Panels for the integral of exp(f), times smooth functions of the patience, for a concave f.

#include <functional>

#include "models/mmc/queue.hpp"

namespace qcore::detail::mmc {

struct Panels {
  Vector cuts;  ///< from 0 up. Between neighbours the Gauss rule has every digit.
  double peak;  ///< near the time at which f is greatest
  double top;   ///< f there
};

/// Follows exp(f) until f is `depth` below its top, and the patience wherever it changes.
[[nodiscard]] Panels panels_for(const std::function<double(double)>& f, const Queue& queue,
                                double depth);

/// The patience at one time x.
struct PatienceAt {
  double gone;   ///< P(T <= x)
  double stays;  ///< P(T > x)
  double held;   ///< E min(T, x)

  /// The chance of a patience between the two times, from the side that has the digits.
  [[nodiscard]] double ends_before(const PatienceAt& later) const {
    return std::max(later.gone < 0.5 ? later.gone - gone : stays - later.stays, 0.0);
  }
};

[[nodiscard]] PatienceAt patience_at(const Queue& queue, double x);

}  // namespace qcore::detail::mmc
