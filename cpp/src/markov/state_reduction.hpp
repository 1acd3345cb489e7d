#pragma once

#include <functional>

#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// Writes the transition probabilities from a state into a row of zeros that starts at the state
/// `first`. The row reaches `rise` states above the given one, or to the last state.
using RowSource = std::function<void(std::size_t state, std::size_t first, std::span<double> row)>;

/// The stationary law of a Markov chain that falls by at most `fall` and rises by at most `rise`.
///
/// This is state reduction (Grassmann, Taksar and Heyman), which subtracts nothing. It removes the
/// states from the lowest up, and stops at one from which the chain never rises higher.
/// Chances down to the `floor` are sure to count.
[[nodiscard]] Vector stationary_law(std::size_t states, std::size_t fall, std::size_t rise,
                                    double floor, const RowSource& source);

}  // namespace qcore::detail
