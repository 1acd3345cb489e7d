#pragma once

#include <cmath>
#include <memory>
#include <string>

#include "models/common/busy_root.hpp"
#include "qcore/mg1.hpp"

namespace qcore::detail {

struct GroupLane;

enum class Policy { none, single, multiple, setup };

/// A checked single-server model, in the terms that the solvers use.
struct Queue {
  /// Positive if there are vacations: the solvers measure time in units of 1 / rate.
  double rate;
  std::shared_ptr<const InputLaw> service;
  std::shared_ptr<const BatchLaw> batch;
  std::size_t capacity = no_bound;
  Policy policy = Policy::none;
  /// The vacation or the setup, or null with no policy. Only a setup may have no length.
  std::shared_ptr<const InputLaw> vacation{};
  std::size_t threshold = 1;
  std::size_t limit = no_bound;
  /// Its place among queues that are solved together, if any. A changed copy must not keep it.
  std::shared_ptr<const GroupLane> group_lane{};

  [[nodiscard]] bool is_finite() const { return capacity != no_bound; }
  [[nodiscard]] bool is_limited() const { return limit != no_bound; }
  [[nodiscard]] double customer_rate() const { return rate * batch->mean(); }
  [[nodiscard]] double load() const { return rate == 0 ? 0 : customer_rate() * service->mean(); }

  operator OfferedWork() const { return {rate, *service, *batch}; }
  [[nodiscard]] double slack() const { return OfferedWork(*this).slack(); }
  [[nodiscard]] Complex theta(Transform z) const { return OfferedWork(*this).theta(z); }
  [[nodiscard]] Series arrival_series(std::size_t order) const {
    return OfferedWork(*this).arrival_series(order);
  }

  /// That of the service and the vacation together.
  [[nodiscard]] Regularity regularity() const;
  /// The lesser of theirs.
  [[nodiscard]] double tail_index() const;
};

/// A queue with another arrival rate in place of its own, so that a sweep can share one queue.
struct QueueAtRate {
  const Queue* queue;
  double rate;
};

/// Refuses a rate far past any use, and well short of where products of counts overflow.
void check_crowding(double rate, const InputLaw& time);

/// The model that `parameters` describe. Degenerate vacations are replaced by their limits.
[[nodiscard]] Queue queue_of(const MG1Parameters& parameters);

[[nodiscard]] bool is_stable(const Queue& queue);
/// Whether `Cycle` and the vector lanes solve this queue: the one list of what they accept.
[[nodiscard]] bool is_stable_and_exhaustive(const Queue& queue);
[[nodiscard]] std::string stability_condition(const Queue& queue);
/// Throws `UnstableQueueError` with the load and the condition that it breaks.
[[noreturn]] void refuse_unstable(const Queue& queue);

}  // namespace qcore::detail
