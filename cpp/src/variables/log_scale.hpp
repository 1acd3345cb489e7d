#pragma once

// Logarithms of probabilities and densities, for laws that have no closed form for them.
//
// A logarithm needs its argument's relative accuracy. Where inversion or underflow has lost that,
// the error is reported.

#include <functional>

#include "variables/law.hpp"

namespace qcore::detail {

/// What is known of a tail past the point at which it underflows.
enum class FarTail {
  unknown,
  /// It falls at least exponentially. If it has settled on a rate, it keeps that rate.
  light,
  /// The law is a time, and its transform tells whether it is light.
  by_transform
};

/// The logarithm of `value(x)`, which is a tail, a mass or the density of `law`.
[[nodiscard]] double checked_log(const Law& law, const std::function<double(double)>& value,
                                 double x, FarTail tail);

/// `log_probability` and `log_density` for any x.
[[nodiscard]] double log_probability_anywhere(const Law& law, double x, Side side);
[[nodiscard]] double log_density_anywhere(const TimeLaw& law, double x);

}  // namespace qcore::detail
