#include "models/idle.hpp"

#include "numerics/renewal.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail {

Idle Idle::of(const Queue& queue) {
  if (queue.policy == Policy::none) return {{}, 1};
  const Transform quiet = queue.vacation->transform(queue.rate);
  if (queue.policy == Policy::single) return {{1}, quiet.value.real()};
  if (queue.threshold == 1) return {{1 / quiet.complement.real()}};
  // Below the threshold, the numbers found at the ends of vacations form a renewal process.
  Renewal visits(quiet.complement.real(), arrivals(queue, *queue.vacation, queue.threshold).head,
                 {1});
  visits.extend(queue.threshold);
  Idle idle;
  for (const double value : visits.values()) {
    idle.vacations.push_back(Wide(value, visits.exponent()).value());
  }
  return idle;
}

double Idle::length(const Queue& queue) const {
  return ready + (vacations.empty() ? 0 : sum(vacations) * queue.rate * queue.vacation->mean());
}

Climb Idle::climb(const Queue& queue, std::size_t size) const {
  Counts<double> dwell{{0}};
  if (!vacations.empty()) {
    dwell = add_counts(vacations, climb_during(queue, *queue.vacation, size).dwell, size);
  }
  dwell.head[0] += ready;
  return climb_from(std::move(dwell), *queue.batch, size);
}

Counts<double> Idle::start_counts(const Queue& queue, std::size_t size) const {
  Counts<double> start;
  if (!vacations.empty()) {
    // Below the threshold no visit starts, so the counts are taken that far at least.
    const std::size_t reach = std::max(size, queue.threshold);
    start = add_counts(vacations, arrivals(queue, *queue.vacation, reach), reach);
    start.head.resize(std::min(start.head.size(), size));
    std::fill_n(start.head.begin(), std::min(queue.threshold, start.head.size()), 0);
  }
  if (ready > 0) {
    const Vector batch = queue.batch->masses(size);
    start.head.resize(std::max(start.head.size(), batch.size()));
    for (std::size_t n = 0; n < batch.size(); ++n) start.head[n] += ready * batch[n];
    start.beyond +=
        ready * queue.batch->probability_anywhere(static_cast<double>(size - 1), Side::upper);
  }
  return start;
}

Series Idle::vacation_series(std::size_t order) const {
  std::vector<Wide> terms(order + 1);
  for (std::size_t j = vacations.size(); j-- > 0;) {  // Horner's rule in 1 + w
    for (std::size_t k = order; k > 0; --k) terms[k] += terms[k - 1];
    terms[0] += vacations[j];
  }
  return Series(std::move(terms));
}

Series Idle::dwell_series(const Queue& queue, std::size_t order) const {
  if (vacations.empty()) return Series(ready).truncated(order);
  return vacation_series(order) * detail::dwell_series(queue, *queue.vacation, order) + ready;
}

Series dwell_series(const Queue& queue, const InputLaw& time, std::size_t order) {
  // (1 - f(theta)) / theta, times the rate.
  return time.moment_series(order + 1).lowered().compose(queue.arrival_series(order)) * queue.rate;
}

}  // namespace qcore::detail
