#pragma once

// The queue's side of distributions/rounded_time.hpp.

#include "distributions/rounded_time.hpp"
#include "models/mg1/queue.hpp"

namespace qcore::detail {

/// The same queue with other times.
[[nodiscard]] inline Queue with_times(Queue queue, std::shared_ptr<const InputLaw> service,
                                      std::shared_ptr<const InputLaw> vacation) {
  queue.service = std::move(service);
  queue.vacation = std::move(vacation);
  queue.group_lane = nullptr;
  return queue;
}

/// `solve(queue, other)`, for a result that is made of services and one `other` time, or of
/// services alone if that is null.
template <class Solve>
[[nodiscard]] Time rounded_time(const Queue& queue, const std::shared_ptr<const InputLaw>& other,
                                const Solve& solve) {
  Time given = solve(queue, other);
  if (queue.service->edges().empty() && (!other || other->edges().empty())) return given;
  return rounded_time(std::move(given), {queue.service, other}, [=](const InputLaws& laws) {
    const auto& vacation = other == queue.vacation ? laws[1] : queue.vacation;
    return solve(with_times(queue, laws[0], vacation), laws[1]);
  });
}

}  // namespace qcore::detail
