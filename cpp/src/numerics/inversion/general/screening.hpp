#pragma once

// Quick tests that spare most transforms the search for singularities.

#include <optional>

#include "qcore/inversion.hpp"

namespace qcore::detail {

/// A range of distances from the shift.
struct Scales {
  double least;
  double most;

  [[nodiscard]] bool meets(double from, double to) const { return from <= most && least <= to; }
};

/// The distances at which the transform may have singularities right of the line Re s = shift, or
/// near it, that matter at times from `earliest` to `latest`. A smooth function that neither grows
/// nor oscillates has none, and takes about 100 values to show it.
[[nodiscard]] std::optional<Scales> suspect_scales(const ComplexFunction& transform, double shift,
                                                   double earliest, double latest);

/// Whether the transform's modulus has a peak on that line which the shortest series would miss.
/// It takes 44 values for one time, and sees amplitudes down to about 1e-4.
[[nodiscard]] bool has_peak(const ComplexFunction& transform, double shift, double earliest,
                            double latest);

}  // namespace qcore::detail
