#pragma once

// Long sums whose terms vary smoothly, from a few of those terms.

#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers/extended.hpp"

namespace qcore::detail {

/// The terms of a sum at these whole numbers.
using Terms = std::function<std::vector<Extended>(std::span<const double> n)>;

struct PartialSum {
  Extended value;
  Extended error;

  PartialSum& operator+=(const PartialSum& other) {
    value += other.value;
    error += other.error;
    return *this;
  }
};

/// The sum of `length` terms that start at `from`; `length` is a power of two. It aims at a
/// relative error of 1e-12, or the absolute error `allowed`. Where the terms are rough it takes
/// them all, up to a few million. Terms that are not monotone must have no spike narrower than
/// `length` / 64.
[[nodiscard]] PartialSum smooth_sum(const Terms& terms, double from, double length,
                                    Extended allowed);

}  // namespace qcore::detail
