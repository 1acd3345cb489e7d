#pragma once

// The waits and the sojourn in the steady state.

#include <functional>
#include <memory>

#include "models/mmc/offered_wait.hpp"
#include "qcore/mmc.hpp"

namespace qcore::detail::mmc {

/// With no patience and no bound on the room.
[[nodiscard]] Time erlang_c_wait(const Queue& queue, const Shares& shares);
[[nodiscard]] Time erlang_c_sojourn(const Queue& queue, const Shares& shares);

/// Gives the offered wait, solved on first use, and keeps its queue's patience alive.
using OfferedWaitSource = std::function<const OfferedWait&()>;

/// With a patience and a room.
[[nodiscard]] Time impatient_wait(const Queue& queue, const Shares& shares,
                                  OfferedWaitSource offered, WaitOf whom);
[[nodiscard]] Time impatient_sojourn(const Queue& queue, const Shares& shares,
                                     const OfferedWaitSource& offered);

/// The error for a wait of those who are served, or who give up, when nobody does.
[[noreturn]] void refuse_nobody(WaitOf whom);

}  // namespace qcore::detail::mmc
