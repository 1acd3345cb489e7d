#pragma once

#include "models/mg1/busy/first_passage.hpp"
#include "models/mg1/busy/visit_start.hpp"
#include "models/mg1/idle.hpp"

namespace qcore::detail {

/// An exhaustive visit, measured in time or in services: its transform and its moments.
/// On the clock of time, the service must have a positive mean.
class Visit {
 public:
  Visit(Queue queue, VisitStart start, Clock clock)
      : queue_(std::move(queue)), start_(std::move(start)), clock_(clock) {}

  [[nodiscard]] const Queue& queue() const { return queue_; }
  [[nodiscard]] const VisitStart& start() const { return start_; }

  /// In services it continues left of the axis, and is `divergent` at a real s that is too far.
  [[nodiscard]] Transform transform(Complex s) const;
  [[nodiscard]] Extended moment(std::size_t order, std::size_t highest = 0) const;
  /// Moments of this order and above are infinite.
  [[nodiscard]] double tail_index() const;
  /// The number present as the first service starts, for a visit without a delay.
  [[nodiscard]] Counts<double> start_counts(std::size_t size) const;
  /// If the visit is a sum of several independent and equal first passages, one of them.
  [[nodiscard]] std::optional<VisitStart> single_passage() const;
  /// What inverting its transform must allow for.
  [[nodiscard]] Regularity regularity() const;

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
  Lazy<BranchPoint> branch_;
  Lazy<Counts<double>> start_counts_;
  SeriesMoments moments_;
};

/// A central moment of the sum of `copies` independent copies of `one`. Cumulants add.
[[nodiscard]] Extended central_moment_of_sum(const Law& one, std::size_t copies, std::size_t order);

}  // namespace qcore::detail
