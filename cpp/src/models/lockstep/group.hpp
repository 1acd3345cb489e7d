#pragma once

// Queues with small buffers share their solves: what is asked of one is found for its whole group.
// A queue without a seat is a group of one, so a result has the same bits either way.

#include <optional>
#include <span>
#include <vector>

#include "models/cycle.hpp"
#include "models/descent.hpp"

namespace qcore::detail::lockstep {

/// Gives each run of up to `lanes` suitable models of one capacity their seats in a group.
void seat_together(std::span<MG1> models);

// Each of these has no value if the queue does not suit the lanes, or left their range.

[[nodiscard]] std::optional<Balance> balance(const Queue& queue);

/// What `Cycle::dwell` gives, with an idle period's weight of 1.
[[nodiscard]] std::optional<Vector> dwell(const Queue& queue, Counted counted);

/// The mean wait of an accepted customer, by Little's law.
[[nodiscard]] std::optional<double> mean_wait(const Queue& queue);

/// For each order m from 1: the increments of E[B^m] / m! from n to n + 1 customers at the start of
/// a visit, in units of the mean service.
[[nodiscard]] std::optional<std::vector<Vector>> passage_increments(const Queue& queue, Clock clock,
                                                                    std::size_t order);

}  // namespace qcore::detail::lockstep
