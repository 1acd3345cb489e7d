#pragma once

#include "distributions/custom/tail.hpp"
#include "qcore/distributions.hpp"

namespace qcore::detail {

/// The distribution with these samples, scaled to a mass of 1. It reports their error.
[[nodiscard]] Distribution distribution_of(SampledLaw sampled_law);

/// The same for a caller that knows what lies past the pieces, and promises this `tolerance`.
[[nodiscard]] Distribution distribution_of(SampledLaw sampled_law, const Tail& tail,
                                           double tolerance);

}  // namespace qcore::detail
