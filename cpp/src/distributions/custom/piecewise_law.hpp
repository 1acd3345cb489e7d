#pragma once

#include "distributions/custom/sampled_law.hpp"
#include "qcore/distributions.hpp"

namespace qcore::detail {

/// The distribution with these samples, scaled to a mass of 1. It reports their error.
[[nodiscard]] Distribution distribution_of(SampledLaw sampled_law);

}  // namespace qcore::detail
