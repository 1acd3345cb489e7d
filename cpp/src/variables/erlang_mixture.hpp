#pragma once

#include "variables/law.hpp"

namespace qcore::detail {

/// The time that a random number of exponential `phases` take, each at this rate. With none it is
/// zero. The count's probabilities should be cheap, since a value sums many of them.
[[nodiscard]] Time erlang_mixture(const Count& phases, double rate);

}  // namespace qcore::detail
