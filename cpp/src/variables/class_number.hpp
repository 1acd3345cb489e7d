#pragma once

// A class is served in order of arrival, so the number that it has waiting or present is the number
// of its arrivals during one wait or sojourn (Keilson and Servi, "A distributional form of Little's
// law").

#include "numerics/inversion/regularity.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The Poisson arrivals during `time`, whose transform must continue left of the imaginary axis.
/// `regularity` is that of the time.
[[nodiscard]] Count arrivals_during(const Time& time, double rate, const Regularity& regularity);

}  // namespace qcore::detail
