#pragma once

// Minima of functions of one variable.

#include <functional>

#include "runtime/limits.hpp"

namespace qcore::detail {

/// The least point of a smooth unimodal function, to a few digits, by Brent's method.
[[nodiscard]] double find_minimum(const std::function<double(double)>& f, double low, double high);

struct Minimum {
  double point;
  double value;
};

struct MinimumSearch {
  double start;
  double stride;  ///< the first, towards either side
  double low = -infinity;
  double high = infinity;
  /// It ends once the bracket is this narrow, or the function varies over it by under `flatness`.
  double resolution = 0;
  double flatness = 0;
};

/// The least value of a unimodal function, which may be infinite away from the start, as a
/// transform is past its singularity. It strides downhill, and then narrows by golden sections.
[[nodiscard]] Minimum unimodal_minimum(const std::function<double(double)>& f,
                                       const MinimumSearch& search);

}  // namespace qcore::detail
