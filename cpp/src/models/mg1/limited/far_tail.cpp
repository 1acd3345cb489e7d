#include "models/mg1/limited/far_tail.hpp"

namespace qcore::detail::limited {
namespace {

/// The generating functions at z = f y.
template <class Number>
struct SlowRoot {
  Number y;
  Number z;
  Number service;     ///< beta
  Number vacation;    ///< h
  Number starts;      ///< r
  Number in_service;  ///< that of `Discounts::in_service`
  Number in_vacation;
};

SlowRoot<Complex> slow_root(const Queue& queue, const LowStates& low, const AtPoint& discount) {
  const Complex s = discount.s;
  const auto limit = static_cast<double>(queue.limit);
  const Transform service = queue.service->transform(s);
  const Complex cycle =
      limit * log1p(-service.complement) + log1p(-queue.vacation->transform(s).complement);
  const Transform z =
      delay_transform(-Complex(cycle.real(), std::remainder(cycle.imag(), turn)) / limit);
  const CycleTransforms at = cycle_transforms(queue, z);
  const Complex per_batch = at.theta / (z.complement * queue.batch->mean());
  // (f(theta) - f(s)) / (s - theta). Near instability theta is close to s, where both are small.
  const auto within = [&](const InputLaw& time) {
    if (magnitude(s) * time.mean() > 0.5) {
      return (time.transform(at.theta).value - time.transform(s).value) / (s - at.theta);
    }
    return time.mean() +
           (time.transform_remainder(at.theta) - time.transform_remainder(s)) / (s - at.theta);
  };
  return {z.value / service.value,
          z.value,
          at.service.value,
          at.vacation.value,
          vacation_starts(queue, low, z.value, at),
          per_batch * within(*queue.service),
          per_batch * within(*queue.vacation)};
}

SlowRoot<Series> slow_root(const Queue& queue, const LowStates& low, const AsSeries& discount) {
  const std::size_t order = discount.order;
  std::vector<Extended> binomial{1};  // of (1 + x)^(1 / L)
  for (double k = 0; binomial.size() <= order; ++k) {
    binomial.push_back(binomial.back() * ((1 / static_cast<double>(queue.limit) - k) / (k + 1)));
  }
  const Series y = Series(std::move(binomial)).compose(discount.of(*queue.vacation));
  const Series z = discount.of(*queue.service) * y;
  const Series arrivals = queue.arrival_series(order).compose(z);  // -theta
  const Series per_batch =
      queue.arrival_series(order + 1).lowered().compose(z) * (1 / queue.batch->mean());
  const auto within = [&](const InputLaw& time) {  // two nested Horner's rules
    const Series moments = time.moment_series(order + 1);
    Series inner;
    Series total;
    for (std::size_t k = order + 1; k > 0; --k) {
      inner = inner * arrivals + Series(std::vector<Extended>{moments[k]});
      total = total * Series::line(0, 1, order) + inner;
    }
    return total;
  };
  return {y,
          z,
          discount.of(*queue.service).compose(arrivals),
          discount.of(*queue.vacation).compose(arrivals),
          vacation_starts(queue, low, order).value.compose(z),
          per_batch * within(*queue.service),
          per_batch * within(*queue.vacation)};
}

}  // namespace

template <class Discount>
typename Discount::Number far_tail(const Queue& queue, const LowStates& low,
                                   const PeriodStarts& starts, const Vector& window,
                                   const Discount& discount,
                                   const Discounts<typename Discount::Number>& known) {
  using Number = typename Discount::Number;
  const std::size_t limit = queue.limit;
  const SlowRoot<Number> root = slow_root(queue, low, discount);
  // The sums of weight y^l z^c, in closed form: Babitsky's (11).
  const auto skipped = first(low.found, queue.threshold);
  Number present =
      root.starts * root.vacation - polynomial_at(Vector(skipped.begin(), skipped.end()), root.z);
  const Number inverse = Number(1.0) / root.z;
  std::vector<Number> powers{Number(1.0)};
  Number services{};
  for (std::size_t l = 1; l <= limit; ++l) {
    powers.push_back(powers.back() * root.y);
    present *= inverse;
    services += present * powers[l];
    present = present * root.service - Number(term_at(low.emptied, l));
  }
  // And the same over the table.
  Number table_services{};
  Number table_starts{};
  for (std::size_t n = starts.size(); n-- > 0;) {
    const double* row = starts.row(n);
    table_starts = table_starts * root.z + Number(row[0] * window[n]);
    table_services = table_services * root.z + weighted_sum(row + 1, &powers[1], limit) * window[n];
    if (n % 64 == 0) check_interrupt();
  }
  // Cycles end only after multiples of the period, and so do batches. Then a customer's place
  // within such a step adds services, but brings no vacation nearer.
  const std::size_t step = period(queue);
  Number share{};  // c(y) y^L L / step
  for (std::size_t l = step; l <= limit; l += step) share += powers[l];
  const Vector places(step, 1);
  share *= polynomial_at(places, known.service) / polynomial_at(places, root.z);
  const Number rest = services * root.in_service + root.starts * root.in_vacation -
                      table_services * polynomial_at(known.in_service, root.z) -
                      table_starts * polynomial_at(known.in_vacation, root.z);
  return rest * power(root.z, starts.base()) * share /
         (powers[limit] * (static_cast<double>(limit) / static_cast<double>(step)));
}

template Complex far_tail(const Queue&, const LowStates&, const PeriodStarts&, const Vector&,
                          const AtPoint&, const Discounts<Complex>&);
template Series far_tail(const Queue&, const LowStates&, const PeriodStarts&, const Vector&,
                         const AsSeries&, const Discounts<Series>&);

}  // namespace qcore::detail::limited
