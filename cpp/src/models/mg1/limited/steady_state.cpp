#include "models/mg1/limited/steady_state.hpp"

#include "models/mg1/limited/limited.hpp"
#include "models/mg1/steady/flows.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::limited {
namespace {

/// A distance from the busy end of the buffer that the walk passes with a chance far below the
/// floor, by Lundberg's inequality, or the capacity if there is none much shorter.
std::size_t walk_range(const Queue& queue, double floor) {
  const double exponent = (drift(queue) > 0 ? -1 : 1) * (std::log(floor) + std::log(negligible));
  for (std::size_t range = 8 * queue.limit + 256; 2 * range < queue.capacity; range *= 2) {
    if (is_between_roots(queue, exponent / static_cast<double>(range))) return range;
  }
  return queue.capacity;
}

Flows bounded_flows(const Queue& whole, double floor) {
  const Queue queue = reduce(whole, std::min(floor, fine_floor)).queue;
  // Where losses are too rare to compute, the rates do not depend on them.
  ErrorReport rare_losses;
  const Vector found = [&] {
    const ErrorCapture dropped(rare_losses);
    return bounded_vacation_ends(queue, floor);
  }();
  const auto [time_in_state, services] =
      occupation(queue, found, queue.capacity, floor, Counted::in_system);
  Sum lost;
  for (std::size_t n = 0; n < time_in_state.size(); ++n) {
    lost += time_in_state[n] * queue.batch->excess(queue.capacity - n);
  }
  const Extended visits = sum(std::span(found).subspan(std::min(queue.threshold, found.size())));
  return flows_from(queue, {services / visits, lost.value() / visits});
}

}  // namespace

Reduced reduce(const Queue& queue, double floor) {
  Reduced reduced{queue, queue.threshold - std::min(queue.threshold, queue.limit)};
  Queue& rest = reduced.queue;
  rest.threshold -= reduced.base;
  if (!queue.is_finite()) return reduced;
  rest.capacity -= reduced.base;
  // The cut is a multiple of every period that the chain may have.
  const std::size_t unit = queue.limit * queue.batch->span();
  const std::size_t cut = (rest.capacity - walk_range(rest, floor)) / unit * unit;
  rest.capacity -= cut;
  if (cut > 0 && drift(queue) <= 0) {
    reduced.base += cut;
    rest.threshold = queue.limit;
  }
  return reduced;
}

Vector follow_visits(const Queue& queue, const Vector& found, std::size_t top, double floor,
                     const ServiceObserver& observe) {
  const Vector service = lumped_arrivals(queue, *queue.service, top, floor);
  const auto skipped = first(found, queue.threshold);
  Vector present = found;
  std::fill_n(present.begin(), skipped.size(), 0);
  const double least = floor * sum(present);
  Vector starts = run_visit(std::move(present), queue.limit, [&](std::span<const double> waiting) {
    observe(waiting);
    Vector left = add_up_to(waiting, service, top - 1);
    trim(left, least);
    return left;
  });
  add_to(starts, skipped);
  return starts;
}

Occupation occupation(const Queue& queue, const Vector& found, std::size_t top, double floor,
                      Counted counted) {
  Vector services;
  const Vector vacations =
      follow_visits(queue, found, top, floor,
                    [&](std::span<const double> waiting) { add_to(services, waiting); });
  Vector time_in_state =
      add_up_to(services, lumped_time_in_state(queue, *queue.service, top, floor), top - 1);
  if (counted == Counted::in_system) time_in_state.insert(time_in_state.begin(), 0);
  add_to(time_in_state,
         add_up_to(vacations, lumped_time_in_state(queue, *queue.vacation, top, floor), top));
  return {std::move(time_in_state), sum(services)};
}

double blocking_probability(const Queue& queue, double least) {
  const double floor = std::max(least * recursion_tolerance / cuts_per_floor, vanishing);
  return bounded_flows(queue, std::min(floor, coarse_floor)).blocking_probability;
}

Flows flows(const Queue& queue) {
  if (queue.is_finite()) return bounded_flows(queue, coarse_floor);
  const auto limit = static_cast<double>(queue.limit);
  // With a threshold of at least L, every visit has L services.
  const double visits = queue.threshold >= queue.limit
                            ? queue.customer_rate() / limit
                            : switch_rate(queue, UnboundedEnds(queue, rate_floor(queue)).low());
  return {0, queue.customer_rate(), queue.load(), visits};
}

}  // namespace qcore::detail::limited
