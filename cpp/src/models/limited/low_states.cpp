#include "models/limited/low_states.hpp"

#include <array>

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

/// At [n], the sum of weights[n][j] rows[stagger n + j]: a matrix product, on the vector kernels.
std::vector<Vector> combine(std::span<const Vector> weights, const std::vector<Vector>& rows,
                            std::size_t stagger) {
  constexpr std::size_t tile = 16;  // the weights that stay in the cache while the columns pass
  const std::size_t width = rows[0].size();
  const std::size_t height = padded(rows.size()) + lanes;
  Vector columns(width * height);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t k = 0; k < width; ++k) {
      // Products of what is left stay clear of the slow subnormal numbers.
      if (rows[i][k] > fine_floor * fine_floor) columns[k * height + i] = rows[i][k];
    }
  }
  std::vector<Vector> sums(weights.size(), Vector(width));
  std::array<Vector, tile> factors;
  const auto dot = kernels().dot;
  for (std::size_t from = 0; from < weights.size(); from += tile) {
    check_interrupt();
    const std::size_t count = std::min(tile, weights.size() - from);
    for (std::size_t i = 0; i < count; ++i) {
      factors[i] = weights[from + i];
      factors[i].resize(padded(factors[i].size()));
    }
    for (std::size_t k = 0; k < width; ++k) {
      for (std::size_t i = 0, n = from; i < count; ++i, ++n) {
        sums[n][k] = dot(factors[i].data(), &columns[k * height + stagger * n], factors[i].size());
      }
    }
  }
  return sums;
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
    : queue_(queue), emptying_(queue.limit + 1) {
  const std::size_t limit = queue.limit;
  const std::vector<Vector> survivors = visits_from_one(ladder, floor);
  const std::size_t highest = std::ranges::max_element(survivors, {}, &Vector::size)->size();
  vacation_rows_.assign(std::max(limit, highest), Vector(limit));
  std::ranges::copy(ladder.arrivals(*queue.vacation, 0, floor).terms, vacation_rows_[0].begin());
  for (std::size_t n = 1; n < vacation_rows_.size(); ++n) {
    ladder.raise(vacation_rows_[n - 1], vacation_rows_[n]);
  }
  add_visit_rows(ladder, combine(survivors, vacation_rows_, 0), floor);
  vacation_rows_.resize(limit);
}

/// At [l], the number present after L - l services from one customer, if none empties the system.
std::vector<Vector> CensoredChain::visits_from_one(const Ladder& ladder, double floor) {
  const std::size_t limit = queue_.limit;
  // L services divide by z^L at most, so what is folded above L stays right modulo P.
  const Vector service = ladder.arrivals(*queue_.service, limit, floor).terms;
  std::vector<Vector> survivors(limit + 1);
  survivors[limit] = {0, 1};
  for (std::size_t l = limit; l-- > 0;) {
    check_interrupt();
    Vector& next = survivors[l];
    next = convolve(std::span(survivors[l + 1]).subspan(1), service, no_bound);
    trim(next, floor);
    if (next.size() > 3 * limit) ladder.divide(next, l);
    if (next.empty()) next.push_back(0);
    emptying_[1].push_back(std::exchange(next[0], 0));
  }
  trim(emptying_[1], floor);
  return survivors;
}

/// A visit from n + 1 customers runs one above a visit from n until that one empties the system,
/// with its l-th service. It is then a visit from one customer, which leads to from_one[l].
void CensoredChain::add_visit_rows(const Ladder& ladder, const std::vector<Vector>& from_one,
                                   double floor) {
  const std::size_t limit = queue_.limit;
  for (std::size_t n = 2; n < limit; ++n) {
    emptying_[n] = convolve(emptying_[n - 1], emptying_[1], limit + 1 - n);
    std::ranges::replace_if(emptying_[n], [&](double term) { return term < floor * floor; }, 0);
    trim(emptying_[n], floor);
  }
  visit_rows_ = combine(std::span(emptying_).first(limit), from_one, 1);
  Vector unemptied = from_one[0];
  Vector next(limit);
  for (std::size_t n = 1; n < limit; ++n) {
    ladder.raise(unemptied, next);
    add_to(next, visit_rows_[n]);
    visit_rows_[n] = unemptied;
    add_to(visit_rows_[n], vacation_rows_[0], sum(emptying_[n]));
    unemptied.swap(next);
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
