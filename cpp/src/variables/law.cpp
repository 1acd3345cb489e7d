#include "variables/law.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/inversion/regularity.hpp"
#include "numerics/solve/roots.hpp"
#include "numerics/solve/whole_search.hpp"

namespace qcore::detail {
namespace {

template <class Kind>
class Undefined : public Kind {
 public:
  Extended moment(std::size_t /*order*/) const override { return not_a_number; }
  Extended central_moment(std::size_t /*order*/) const override { return not_a_number; }
  Support support() const override { return {not_a_number, not_a_number}; }
  double probability(double /*x*/, Side /*side*/) const override { return not_a_number; }
  double quantile(double /*p*/, Side /*side*/) const override { return not_a_number; }
  void sample(std::span<double> levels) const override { std::ranges::fill(levels, not_a_number); }
};

class UndefinedTime final : public Undefined<TimeLaw> {
 public:
  double density(double /*x*/) const override { return not_a_number; }
  Transform transform(Complex /*s*/) const override { return {not_a_number, not_a_number}; }
};

class UndefinedCount final : public Undefined<CountLaw> {
 public:
  double mass(double /*n*/) const override { return not_a_number; }
  Complex generating_function(Complex /*z*/) const override { return not_a_number; }
};

}  // namespace

Extended Law::central_moment(std::size_t order) const {
  const Extended top = moment(order);
  if (!top.is_finite()) return top;
  const auto raw = [&](std::size_t k) { return k == order ? top : moment_among(k, order); };
  auto [sum, size] = shifted_moment(raw, -raw(1), order);
  if (order % 2 == 0 && sum < 0) sum = 0;
  // A third moment may be near zero, so it is judged against the variance.
  const Extended scale = order == 3 ? abs(sum) + power(sqrt(central_moment(2)), 3) : sum;
  if (!size.is_zero()) {
    report_relative_error(epsilon / 2 * (size / scale).value(), recursion_tolerance,
                          "it arises as raw moments cancel in a narrow distribution");
  }
  return sum;
}

double Law::probability_anywhere(double x, Side side) const {
  const Support range = support();
  if (x < range.low) {
    if (!rounds_to_start(x)) return side == Side::lower ? 0 : 1;
    x = range.low;
  }
  if (x >= range.high) return side == Side::lower ? 1 : 0;
  return std::clamp(probability(x, side), 0.0, 1.0);
}

double TimeLaw::density_anywhere(double x) const {
  const Support range = support();
  if (x < range.low || x > range.high || x == infinity) return 0;
  return std::max(density(x), 0.0);
}

Regularity TimeLaw::regularity() const { return {.rough = true}; }

Nesting Nesting::of(std::span<const Nesting> inner) {
  // A quantile of so many parts takes about a second, and so deep a law a thread's least stack.
  constexpr double most_parts = 1e5;
  constexpr std::size_t most_depth = 200;
  Nesting whole{0, 0};
  for (const Nesting& part : inner)
    whole = {whole.parts + part.parts, std::max(whole.depth, part.depth + 1)};
  if (whole.depth > most_depth ||
      whole.parts > most_parts + 4 * static_cast<double>(inner.size())) {
    throw std::invalid_argument(
        "the times are nested too deeply: a law may have 200 levels and 100000 parts in all. Give "
        "one Mixture all the components, or use Empirical(time.rvs(1_000_000)) for an inner part");
  }
  return whole;
}

double TimeLaw::typical_value() const {
  const double mean = moment(1).value();
  return mean > 0 && mean < infinity ? mean : 1;
}

double TimeLaw::quantile(double p, Side side) const {
  // The slack lets a level such as 0.9 meet an atom's cumulative weight, however they round.
  const double slack = 2 * epsilon * p;
  if (p > 0.5) {  // the other side has the digits
    p = 1 - p;
    side = opposite(side);
  }
  const Support range = support();
  // Positive left of the quantile. Tails are nearly straight lines in the logarithm.
  const auto shortfall = [&](double x) {
    const double value = x >= range.high ? probability_anywhere(x, side)
                                         : std::clamp(probability_against(x, side, p), 0.0, 1.0);
    if (std::abs(value - p) <= std::min(slack, p / 4)) return 0.0;
    const double ratio = std::log(std::max(value, 1e-3 * p * epsilon) / p);
    return std::clamp(side == Side::upper ? ratio : -ratio, -1e3, 1e3);
  };
  if (shortfall(range.low) <= 0) return range.low;
  const double guess = side == Side::upper ? tail_guess(p) : typical_value();
  double low = std::min(std::max(guess, range.low), range.high);
  double high = low;
  double f_low = shortfall(low);
  double f_high = f_low;
  double factor = 1;
  for (int step = 0; f_high > 0 || f_low <= 0; ++step) {
    factor = step == 0 ? 1.125 : step < 10 ? 2 : factor * factor;
    if (f_high > 0) {
      if (high > 1e307) return infinity;
      low = std::exchange(high, std::min({high * factor, range.high, 1.1e307}));
      f_low = std::exchange(f_high, shortfall(high));
    } else {
      high = std::exchange(low, std::max(low / factor, range.low));
      f_high = std::exchange(f_low, shortfall(low));
    }
  }
  while (high > 4 * low && high > 1e-300) {
    const double middle = std::sqrt(std::max(low, 1e-305)) * std::sqrt(high);
    const double f_middle = shortfall(middle);
    (f_middle > 0 ? low : high) = middle;
    (f_middle > 0 ? f_low : f_high) = f_middle;
  }
  if (std::isnan(f_low + f_high)) return not_a_number;
  return find_crossing(shortfall, low, high, f_low, f_high, quantile_resolution());
}

double CountLaw::quantile(double p, Side side) const {
  // Near 1 the other side has the digits.
  const bool direct = p <= 0.5;
  const double target = direct ? p : 1 - p;
  // The slack lets ppf(cdf(n)) be n, though the two sides round differently.
  const double slack = std::min(4 * epsilon * p, target / 4);
  double error_at_high = 0;
  const auto reached = [&](double n) {
    const auto [value, report, error] =
        Probability::of([&] { return probability_anywhere(n, direct ? side : opposite(side)); });
    report_error(report);
    const bool is_reached =
        (side == Side::lower) == direct ? value >= target - slack : value <= target + slack;
    if (is_reached) error_at_high = error;
    return is_reached;
  };
  const Support range = support();
  const double high = least_whole(reached, {range.low, std::min(range.high, 2e307)});
  if (error_at_high > target / 10) {
    report_absolute_error(error_at_high, target / 10,
                          "the quantile's level is too near the absolute error of this count's "
                          "probabilities; ask for a less extreme one",
                          high);
  }
  return high;
}

Complex CountLaw::generating_function(Complex z) const {
  if (z == 1.0) return 1;
  const Support range = support();
  const auto start = static_cast<std::size_t>(range.low);
  Complex factor = power(z, start);
  Complex sum = 0;
  double rest = 1;
  for (std::size_t n = start; n < start + max_table; ++n) {
    const auto at = static_cast<double>(n);
    sum += factor * mass(at);
    factor *= z;
    if (n % 16 == 15 || at >= range.high) {
      rest = magnitude(factor) * probability_anywhere(at, Side::upper);
      if (rest <= epsilon / 4 * magnitude(sum)) return sum;
      check_interrupt();
    }
  }
  report_absolute_error(rest, recursion_tolerance, "the generating function's sum has a long tail");
  return sum;
}

Series power_moments(const Series& binomial_moments, std::size_t order) {
  std::vector<Extended> exponential(order + 1, 1);
  for (std::size_t k = 1; k <= order; ++k) {
    exponential[k] = exponential[k - 1] / static_cast<double>(k);
  }
  return binomial_moments.compose(Series(std::move(exponential)));
}

Time undefined_time() { return make<Time, UndefinedTime>(); }
Count undefined_count() { return make<Count, UndefinedCount>(); }

}  // namespace qcore::detail
