#include "models/limited/low_states.hpp"

#include "models/limited/state_reduction.hpp"
#include "models/limited/visit.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail::limited {
namespace {

/// The sum of emptied[l] (1 - w^(L - l)), over 1 - w.
template <class Number>
Number unused_services(const Vector& emptied, const Number& step) {
  Number total{};
  double earlier = 0;
  for (const double weight : emptied) total = total * step + Number(earlier += weight);
  return total;
}

Series absolute(const Series& series) {
  std::vector<Wide> terms(series.terms().begin(), series.terms().end());
  for (Wide& term : terms) term = abs(term);
  return Series(std::move(terms));
}

Vector below_threshold(const Queue& queue, const LowStates& low) {
  const auto head = first(low.found, queue.threshold);
  return {head.begin(), head.end()};
}

}  // namespace

CensoredChain::CensoredChain(const Queue& queue, const Ladder& ladder, double floor)
    : queue_(queue), emptying_(queue.limit + 1), vacation_rows_(queue.limit, Vector(queue.limit)) {
  std::ranges::copy(ladder.arrivals(*queue.vacation, 0, floor).terms, vacation_rows_[0].begin());
  for (std::size_t n = 1; n < queue.limit; ++n) {
    ladder.raise(vacation_rows_[n - 1], vacation_rows_[n]);
  }
  add_visit_rows(ladder, floor);
}

/// At [m], the number present after m services from one customer if none has emptied the system.
std::vector<Vector> CensoredChain::visits_from_one(const Ladder& ladder, double floor) {
  const std::size_t limit = queue_.limit;
  // L services divide by z^L at most, so what is folded above L stays right modulo P.
  const Vector service = ladder.arrivals(*queue_.service, limit, floor).terms;
  std::vector<Vector> survivors{{0, 1}};
  survivors.reserve(limit + 1);
  for (std::size_t m = 1; m <= limit; ++m) {
    check_interrupt();
    Vector next = convolve(std::span(survivors.back()).subspan(1), service, no_bound);
    ladder.divide(next, limit);
    trim(next, floor);
    if (next.empty()) next.push_back(0);
    emptying_[1].push_back(std::exchange(next[0], 0));
    survivors.push_back(std::move(next));
  }
  trim(emptying_[1], floor);
  for (Vector& law : survivors) ladder.divide(law, 0);
  return survivors;
}

/// A visit from n + 1 customers runs one above a visit from n until that one empties the system.
/// It is then a visit from one customer, with the services that are left.
void CensoredChain::add_visit_rows(const Ladder& ladder, double floor) {
  const std::size_t limit = queue_.limit;
  const std::vector<Vector> from_one = visits_from_one(ladder, floor);
  visit_rows_.assign(limit, Vector(limit));
  Vector left = from_one[limit];
  left.resize(limit);
  Vector next(limit);
  const auto add_scaled = kernels().add_scaled;
  for (std::size_t n = 1; n < limit; ++n) {
    check_interrupt();
    const Vector& emptying = emptying_[n];
    add_scaled(visit_rows_[n].data(), sum(emptying), vacation_rows_[0].data(), limit);
    for (std::size_t j = 0; j < limit; ++j) {
      if (left[j] < floor) left[j] = 0;
      if (left[j] > 0) add_scaled(visit_rows_[n].data(), left[j], vacation_rows_[j].data(), limit);
    }
    ladder.raise(left, next);
    for (std::size_t j = 0; j < emptying.size(); ++j) {
      const Vector& rest = from_one[limit - n - j];
      if (emptying[j] > floor) add_scaled(next.data(), emptying[j], rest.data(), rest.size());
    }
    left.swap(next);
    emptying_[n + 1] = convolve(emptying, emptying_[1], limit - n);
    std::ranges::replace_if(emptying_[n + 1], [&](double term) { return term < floor * floor; }, 0);
    trim(emptying_[n + 1], floor);
  }
}

LowStates CensoredChain::solve(std::size_t threshold) const {
  const std::size_t limit = queue_.limit;
  // From an empty system only every `step`-th state is reached. A threshold above the limit has
  // shifted the states, and the caller passes it as it was.
  const std::size_t step = period(queue_);
  const std::size_t start = threshold > limit ? (step - (threshold - limit) % step) % step : 0;
  const std::size_t states = limit / step;
  const Vector law = stationary_law(
      states, states, states, [&](std::size_t state, std::size_t, std::span<double> row) {
        const std::size_t n = start + state * step;
        const Vector& full = n < threshold ? vacation_rows_[n] : visit_rows_[n];
        for (std::size_t j = 0; j < states; ++j) row[j] = full[start + j * step];
      });
  LowStates low{Vector(limit), Vector(limit), 0, 0};
  for (std::size_t i = 0; i < law.size(); ++i) low.found[start + i * step] = law[i];
  for (std::size_t n = threshold; n < limit; ++n) {
    const auto emptying = first(emptying_[n], limit - n);
    kernels().add_scaled(&low.emptied[n], low.found[n], emptying.data(), emptying.size());
  }
  low.skipped = sum(first(low.found, threshold));
  low.visits = (low.skipped * queue_.customer_rate() * queue_.vacation->mean() +
                queue_.slack() * unused_services(low.emptied, 1.0)) /
               drift(queue_);
  return low;
}

double switch_rate(const Queue& queue, const LowStates& low) {
  return queue.slack() * low.visits / ((low.skipped + low.visits) * queue.vacation->mean());
}

BoundedSeries vacation_starts(const Queue& queue, const LowStates& low, std::size_t order) {
  const Series arrivals = queue.arrival_series(order + 1);
  const Series z = Series::line(1, 1, order + 1);
  const Series vacation = queue.vacation->moment_series(order + 1).compose(arrivals);
  const Series service = queue.service->moment_series(order + 1).compose(arrivals);
  // (1 - w) / (z - 1), whose first term would cancel at a load near 1.
  const Series fall = (-service.lowered()).with_constant(queue.slack()) / z.truncated(order);
  const Series step = 1 - Series::line(0, 1, order + 1) * fall;
  const Series visit = power(step, queue.limit);
  const Series skipped = polynomial_at(below_threshold(queue, low), z).truncated(order);
  const Series unused = unused_services(low.emptied, step).truncated(order);
  const Series divisor = (-(vacation * visit).lowered()).with_constant(drift(queue));
  const Series rise = vacation.lowered();
  const Series visits = (skipped * visit.truncated(order) * rise + fall * unused) / divisor;
  const Series sizes =
      (skipped * absolute(visit).truncated(order) * rise + absolute(fall) * absolute(unused)) /
      (-absolute(divisor)).with_constant(drift(queue));
  const double rounding = epsilon * (2 + std::sqrt(static_cast<double>(queue.limit)));
  return {skipped + visits, sizes.with_constant(0) * rounding};
}

Complex vacation_starts(const Queue& queue, const LowStates& low, Complex z,
                        const CycleTransforms& at) {
  const Complex skipped = polynomial_at(below_threshold(queue, low), z);
  const Complex visit = repeated(at.step, queue.limit).value;
  return skipped + (at.step.complement * unused_services(low.emptied, at.step.value) -
                    skipped * visit * at.vacation.complement) /
                       at.cycle.complement;
}

}  // namespace qcore::detail::limited
