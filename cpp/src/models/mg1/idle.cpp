#include "models/mg1/idle.hpp"

#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/renewal.hpp"

namespace qcore::detail {
namespace {

/// The expected visits to each number below `size` of a walk from zero, with steps of these
/// probabilities. `moves` is the chance that a step is not zero.
Vector visits_below(std::size_t size, const Vector& steps, double moves) {
  Renewal renewal(moves, steps, {1});
  renewal.extend(size);
  Vector visits;
  for (const double value : renewal.values()) {
    visits.push_back(Extended(value, renewal.exponent()).value());
  }
  return visits;
}

}  // namespace

Idle Idle::of(const Queue& queue) {
  if (queue.policy == Policy::none) return {{}, 1};
  const std::size_t threshold = queue.threshold;
  if (queue.policy == Policy::setup) {
    if (threshold == 1 || queue.batch->is_single()) return {{}, 0, Vector(threshold, 1)};
    return {{}, 0, visits_below(threshold, queue.batch->masses(threshold), 1)};
  }
  const Transform quiet = queue.vacation->transform(queue.rate);
  if (queue.policy == Policy::single) return {{1}, quiet.value.real()};
  if (threshold == 1) return {{1 / quiet.complement.real()}};
  // Below the threshold, the numbers found at the ends of vacations form a renewal process.
  return {visits_below(threshold, arrivals(queue, *queue.vacation, threshold).head,
                       quiet.complement.real())};
}

double Idle::length(const Queue& queue) const {
  if (!off.empty()) return sum(off) + queue.rate * queue.vacation->mean();
  return ready + (vacations.empty() ? 0 : sum(vacations) * queue.rate * queue.vacation->mean());
}

Counts<double> Idle::absences(const Queue& queue, std::size_t size) const {
  if (off.empty()) return {vacations};
  if (size <= queue.threshold) return {{}, 1};
  Counts<double> setups = add_counts(off, batch_counts(*queue.batch, size), size);
  std::fill_n(setups.head.begin(), std::min(queue.threshold, setups.head.size()), 0);
  return setups;
}

LevelCrossings Idle::crossings(const Queue& queue, std::size_t size) const {
  Counts<double> time_in_state{{0}};
  if (queue.vacation) {
    const Counts<double> starts = absences(queue, size);
    time_in_state =
        add_counts(starts.head, crossings_during(queue, *queue.vacation, size).time_in_state, size);
    time_in_state.beyond += starts.beyond * queue.rate * queue.vacation->mean();
    add_to(time_in_state.head, first(off, size));
    if (off.size() > size) time_in_state.beyond += sum(std::span(off).subspan(size));
  }
  time_in_state.head[0] += ready;
  return crossings_from(std::move(time_in_state), *queue.batch, size);
}

Counts<double> Idle::start_counts(const Queue& queue, std::size_t size) const {
  Counts<double> start;
  if (queue.vacation) {
    // Below the threshold no visit starts, so the counts are taken that far at least.
    const std::size_t reach = std::max(size, queue.threshold);
    const Counts<double> before = absences(queue, reach);
    start = add_counts(before.head, arrivals(queue, *queue.vacation, reach), reach);
    start.beyond += before.beyond;
    start.head.resize(std::min(start.head.size(), size));
    std::fill_n(start.head.begin(), std::min(queue.threshold, start.head.size()), 0);
  }
  if (ready > 0) {
    const Counts<double> batch = batch_counts(*queue.batch, size);
    add_to(start.head, batch.head, ready);
    start.beyond += ready * batch.beyond;
  }
  return start;
}

Complex Idle::time_in_state_at(const Queue& queue, Transform z) const {
  if (!queue.vacation) return ready;
  const Complex rises = queue.batch->at(z).complement;
  const Complex absent = rises == 0.0
                             ? queue.rate * queue.vacation->mean()
                             : queue.vacation->transform(queue.rate * rises).complement / rises;
  if (off.empty()) return ready + polynomial_at(vacations, z.value) * absent;
  const Complex waiting = polynomial_at(off, z.value);
  return waiting + (1.0 - waiting * rises) * absent;
}

Series Idle::time_in_state_series(const Queue& queue, std::size_t order) const {
  if (!queue.vacation) return Series(ready).truncated(order);
  const Series absent = detail::time_in_state_series(queue, *queue.vacation, order);
  if (off.empty()) return about_one(vacations, order) * absent + ready;
  const Series waiting = about_one(off, order);
  return waiting + (1 + waiting * queue.batch->binomial_moments(order).with_constant(0)) * absent;
}

Series time_in_state_series(const Queue& queue, const InputLaw& time, std::size_t order) {
  // (1 - f(theta)) / theta, times the rate.
  return time.moment_series(order + 1).lowered().compose(queue.arrival_series(order)) * queue.rate;
}

}  // namespace qcore::detail
