#pragma once

#include "variables/geometric_tail.hpp"

namespace qcore::detail::ggc {

/// The count (N - skipped)^+, where N has probabilities in proportion to the `weights`. They go on
/// with the ratio exp(-decay_rate), if one is given, and must then reach past `skipped`.
[[nodiscard]] Count count_beyond(Vector weights, std::size_t skipped,
                                 std::optional<double> decay_rate = {});

}  // namespace qcore::detail::ggc
