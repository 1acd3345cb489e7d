#pragma once

// Moments of a count that is known only by its distribution function.

#include <cstddef>

#include "variables/law.hpp"

namespace qcore::detail {

/// The function (n - centre - offset)^order.
struct Power {
  double centre;
  double offset;
  std::size_t order;

  [[nodiscard]] Extended at(double n) const { return power(Extended(n - centre - offset), order); }
  /// at(n + 1) - at(n), without cancellation.
  [[nodiscard]] Extended rise(double n) const;
};

/// A law with known moments. `factor` times its tail, if that is some small x, is the tail in
/// question to within x^2.
struct TailGuide {
  const CountLaw* law = nullptr;
  double factor = 1;
};

/// The expectation of `weight`, which must be finite, for a count with this median.
[[nodiscard]] Extended summed_moment(const CountLaw& law, double median, const Power& weight,
                                     const TailGuide& guide);

}  // namespace qcore::detail
