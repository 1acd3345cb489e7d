#include "models/mg1/limited/low_states.hpp"

#include <numeric>

#include "markov/state_reduction.hpp"
#include "models/mg1/limited/visit.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"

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

/// A visit from one customer.
struct LoneVisit {
  Vector emptying;  ///< at [j], the chance that service j + 1 empties the system
  Rows<double>
      survivors;  ///< at [l], the number present after L - l services, if none has emptied it
};

LoneVisit lone_visit(const Queue& queue, const Ladder& ladder, double floor) {
  const std::size_t limit = queue.limit;
  // l more services divide by z^l at most, so what is folded above l stays right modulo P.
  const Vector service = ladder.arrivals(*queue.service, limit, floor).terms;
  std::vector<Vector> laws(limit + 1);
  laws[limit] = {0, 1};
  Vector emptying;
  for (std::size_t l = limit; l-- > 0;) {
    if (l % 16 == 0) check_interrupt();
    Vector& next = laws[l];
    next = convolve(std::span(laws[l + 1]).subspan(1), service, no_bound);
    trim_tail(next, floor);
    if (next.size() > 3 * limit || service.size() == 2 * limit) ladder.divide(next, l);
    if (next.empty()) next.push_back(0);
    emptying.push_back(std::exchange(next[0], 0));
  }
  trim(emptying, floor);
  Rows<double> survivors(limit + 1, std::ranges::max_element(laws, {}, &Vector::size)->size());
  for (std::size_t l = 0; l <= limit; ++l) std::ranges::copy(laws[l], survivors[l].begin());
  return {std::move(emptying), std::move(survivors)};
}

/// At [n][l], the chance that the l-th service of a visit from n customers empties the system.
Rows<double> emptying_rows(const Vector& from_one, std::size_t limit, double floor) {
  Rows<double> rows(limit, limit + 1);
  Vector law{1};
  for (std::size_t n = 1; n < limit; ++n) {
    law = convolve(law, from_one, limit + 1 - n);
    for (std::size_t j = 0; j < law.size() && law[j] < floor; ++j) law[j] = 0;
    trim(law, floor);
    std::ranges::copy(law, &rows[n][n]);
  }
  return rows;
}

Series absolute(const Series& series) {
  std::vector<Extended> terms(series.terms().begin(), series.terms().end());
  for (Extended& term : terms) term = abs(term);
  return Series(std::move(terms));
}

Vector below_threshold(const Queue& queue, const LowStates& low) {
  const auto head = first(low.found, queue.threshold);
  return {head.begin(), head.end()};
}

}  // namespace

CensoredChain::CensoredChain(const Queue& queue, const Ladder& ladder, double floor)
    : queue_(queue), floor_(floor) {
  const std::size_t limit = queue.limit;
  LoneVisit lone = lone_visit(queue, ladder, floor);
  Rows<double> vacation(std::max(limit, lone.survivors.width), limit);
  std::ranges::copy(ladder.arrivals(*queue.vacation, 0, floor).terms, vacation[0].begin());
  for (std::size_t n = 1; n * limit < vacation.terms.size(); ++n) {
    ladder.raise(vacation[n - 1], vacation[n]);
  }
  // Terms that cannot count are dropped before their products become slow subnormal numbers.
  const double least = std::min(floor, fine_floor * fine_floor);
  std::ranges::replace_if(vacation.terms, [&](double term) { return term < least; }, 0);
  // A visit from n + 1 customers runs one above a visit from n until that one empties the system,
  // with its l-th service. It is then a visit from one customer, which leads to from_one[l].
  Rows<double> from_one = product(lone.survivors, vacation);
  Rows<double> emptying = emptying_rows(lone.emptying, limit, floor);
  Rows<double> visit = product(emptying, from_one);
  Vector unemptied(from_one[0].begin(), from_one[0].end());
  Vector next(limit);
  for (std::size_t n = 1; n < limit; ++n) {
    ladder.raise(unemptied, next);
    add_to(next, visit[n]);
    add_to(unemptied, vacation[0], std::reduce(emptying[n].begin(), emptying[n].end()));
    std::ranges::copy(unemptied, visit[n].begin());
    unemptied.swap(next);
  }
  emptying_ = std::move(emptying);
  vacation_ = std::move(vacation);
  visit_ = std::move(visit);
}

LowStates CensoredChain::solve(std::size_t threshold) const {
  const std::size_t limit = queue_.limit;
  // From an empty system only every `step`-th state is reached. A threshold above the limit has
  // shifted the states, and the caller passes it as it was.
  const std::size_t step = period(queue_);
  const std::size_t start = threshold > limit ? (step - (threshold - limit) % step) % step : 0;
  const std::size_t states = limit / step;
  const Vector law = stationary_law(states, states, states, floor_,
                                    [&](std::size_t state, std::size_t, std::span<double> row) {
                                      const std::size_t n = start + state * step;
                                      const auto full = (n < threshold ? vacation_ : visit_)[n];
                                      for (std::size_t j = 0; j < states; ++j)
                                        row[j] = full[start + j * step];
                                    });
  LowStates low{Vector(limit), Vector(limit), 0, 0};
  for (std::size_t i = 0; i < law.size(); ++i) low.found[start + i * step] = law[i];
  for (std::size_t n = threshold; n < limit; ++n) {
    kernels().add_scaled(&low.emptied[n], low.found[n], &emptying_[n][n], limit - n);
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
