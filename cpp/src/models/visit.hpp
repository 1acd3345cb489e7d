#pragma once

#include "models/descent.hpp"
#include "models/idle.hpp"
#include "models/visit_start.hpp"

namespace qcore::detail {

/// An exhaustive visit, measured in time or in services: its transform and its moments.
/// On the clock of time, the service must have a positive mean.
class Visit {
 public:
  Visit(Queue queue, VisitStart start, Clock clock)
      : queue_(std::move(queue)), start_(std::move(start)), clock_(clock) {}

  [[nodiscard]] const Queue& queue() const { return queue_; }
  [[nodiscard]] const VisitStart& start() const { return start_; }

  [[nodiscard]] Transform transform(Complex s) const;
  [[nodiscard]] Wide moment(std::size_t order, std::size_t highest = 0) const;
  /// Moments of this order and above are infinite.
  [[nodiscard]] double tail_index() const;
  /// The number present as the first service starts, for a visit without a delay.
  [[nodiscard]] Counts<double> start_counts(std::size_t size) const;
  /// If the visit is a sum of several independent and equal descents, one of them.
  [[nodiscard]] std::optional<VisitStart> single_descent() const;
  /// What inverting its transform must allow for.
  [[nodiscard]] Texture texture() const;

 private:
  [[nodiscard]] const Idle& idle() const;
  [[nodiscard]] Transform unbounded_transform(Complex s) const;
  [[nodiscard]] Transform bounded_transform(Complex s) const;
  [[nodiscard]] Series unbounded_series(std::size_t order) const;
  [[nodiscard]] Series bounded_series(std::size_t order) const;

  Queue queue_;
  VisitStart start_;
  Clock clock_;
  Lazy<Idle> idle_;
  Lazy<Counts<double>> start_counts_;
  SeriesMoments moments_;
};

/// A central moment of the sum of `copies` independent copies of `one`. Cumulants add.
[[nodiscard]] Wide central_moment_of_sum(const Law& one, std::size_t copies, std::size_t order);

}  // namespace qcore::detail
