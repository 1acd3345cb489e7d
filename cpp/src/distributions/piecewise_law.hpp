#pragma once

#include "distributions/profile.hpp"
#include "qcore/distributions.hpp"

namespace qcore::detail {

/// The distribution with this profile, scaled to a mass of 1. It reports the profile's error.
[[nodiscard]] Distribution distribution_of(Profile profile);

}  // namespace qcore::detail
