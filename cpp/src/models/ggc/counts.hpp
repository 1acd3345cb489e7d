#pragma once

#include "variables/geometric_tail.hpp"

namespace qcore::detail::ggc {

/// The law in proportion to `head`, which goes on with the ratio exp(-decay).
[[nodiscard]] TailedWindow geometric_law(StateWindow head, double decay);

/// The count (N - skipped)^+, where N has probabilities in proportion to the `weights`. They go on
/// with the ratio exp(-decay), if one is given, and must then reach past `skipped`.
[[nodiscard]] Count count_beyond(Vector weights, std::size_t skipped,
                                 std::optional<double> decay = {});

}  // namespace qcore::detail::ggc
