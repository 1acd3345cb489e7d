#pragma once

#include "models/ggc/gi_g_1/pollaczek_wait.hpp"

namespace qcore::detail::ggc {

/// E[H^order; H exists] / (order! P(W = 0)) for the ascending ladder height H, if the service has a
/// heavy tail. E[exp(uW)] is 1 / (1 - the sum of these times u^order).
[[nodiscard]] MomentEstimate ladder_moment_term(const PollaczekWait& wait, std::size_t order);

}  // namespace qcore::detail::ggc
