#pragma once

// Roots of functions of one variable.

#include <functional>

namespace qcore::detail {

/// Narrows a bracket on which `f` falls from positive to nonpositive, until its relative width is
/// `tolerance`. Returns the upper end, so at a jump of `f` the result lies on or past the jump.
[[nodiscard]] double find_crossing(const std::function<double(double)>& f, double low, double high,
                                   double f_low, double f_high, double tolerance);

}  // namespace qcore::detail
