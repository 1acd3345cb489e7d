#pragma once

#include <functional>
#include <optional>

#include "numerics/sequences/sequences.hpp"
#include "qcore/map.hpp"

namespace qcore::detail {

/// `MAP::fit`, which calls `on_state` on this thread each time that the process gains a state.
[[nodiscard]] MAP fit_arrivals(Vector timestamps, std::optional<Whole> states,
                               const std::function<void()>& on_state);

}  // namespace qcore::detail
