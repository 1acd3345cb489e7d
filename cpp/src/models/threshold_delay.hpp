#pragma once

#include "models/idle.hpp"

namespace qcore::detail {

/// What a threshold adds to the transform of the waits in one idle period.
///
/// A customer whose vacation ends with n < N present waits for further vacations too. How many
/// depends on those who come later, so the wait does not follow from the queue left at departure.
/// With Theta_n the transform of those further vacations, the addition is the sum over customers of
/// exp(-sR) f^ahead (Theta_n - 1), where R is the rest of the customer's own vacation.
[[nodiscard]] Complex threshold_delay(const Queue& queue, const Idle& idle, Complex s);
/// The same in powers of u = -s.
[[nodiscard]] Series threshold_delay(const Queue& queue, const Idle& idle, std::size_t order);

}  // namespace qcore::detail
