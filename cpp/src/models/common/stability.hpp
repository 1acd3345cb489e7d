#pragma once

#include <string>

#include "runtime/limits.hpp"

namespace qcore::detail {

/// A load that was meant to be critical may come out this share below it, since a mean is rebuilt
/// from a distribution's rounded parameters. Such a queue counts as unstable.
inline constexpr double rounding_margin = 64 * epsilon;

/// Within this of a load of 1, the linear terms of s - rate (1 - transform) are cancelled by hand.
/// Further out, their rounding costs under two digits.
inline constexpr double heavy_traffic_slack = 0.02;

/// A load to ten digits, which leaves that rounding out.
[[nodiscard]] std::string load_text(double load);

/// Throws `UnstableQueueError`: "the queue is unstable: its load is `load`, and `condition`".
[[noreturn]] void refuse_unstable(double load, const std::string& condition);

}  // namespace qcore::detail
