#pragma once

#include <cmath>
#include <memory>

#include "distributions/batch_law.hpp"
#include "distributions/input_law.hpp"
#include "qcore/mg1.hpp"

namespace qcore::detail {

enum class Policy { none, single, multiple };

/// A checked single-server model, in the terms that the solvers use.
struct Queue {
  /// Positive if there are vacations: the solvers measure time in units of 1 / rate.
  double rate;
  std::shared_ptr<const InputLaw> service;
  std::shared_ptr<const BatchLaw> batch;
  std::size_t capacity = no_bound;
  Policy policy = Policy::none;
  /// Null with no vacations, and otherwise of a positive mean.
  std::shared_ptr<const InputLaw> vacation{};
  std::size_t threshold = 1;
  std::size_t limit = no_bound;
  /// Its place among queues that are solved together, if any. A changed copy must not keep it.
  std::shared_ptr<const Seat> seat{};

  [[nodiscard]] bool is_finite() const { return capacity != no_bound; }
  [[nodiscard]] bool is_limited() const { return limit != no_bound; }
  [[nodiscard]] double customer_rate() const { return rate * batch->mean(); }
  [[nodiscard]] double load() const { return rate == 0 ? 0 : customer_rate() * service->mean(); }
  /// 1 - load, with one rounding less.
  [[nodiscard]] double slack() const {
    return rate == 0 ? 1 : std::fma(-customer_rate(), service->mean(), 1);
  }

  /// theta(z) = rate (1 - p(z)). A time's transform at theta(z) generates the customers it sees.
  [[nodiscard]] Complex theta(Transform z) const { return rate * batch->at(z).complement; }
  /// -theta(1 + w) in powers of w.
  [[nodiscard]] Series arrival_series(std::size_t order) const {
    return batch->binomial_moments(order).with_constant(0) * rate;
  }

  /// That of the service and the vacation together.
  [[nodiscard]] Texture texture() const;
  /// The lesser of theirs.
  [[nodiscard]] double tail_index() const;
};

/// The model that `parameters` describe. Degenerate vacations are replaced by their limits.
[[nodiscard]] Queue queue_of(const MG1Parameters& parameters);

/// The same with the model's seat.
[[nodiscard]] Queue queue_of(const MG1& model);

[[nodiscard]] bool is_stable(const Queue& queue);
/// Throws `UnstableQueueError` with the load and the condition that it breaks.
[[noreturn]] void refuse_unstable(const Queue& queue);

}  // namespace qcore::detail
