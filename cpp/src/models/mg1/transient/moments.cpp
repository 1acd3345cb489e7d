#include "models/mg1/transient/moments.hpp"

#include "models/mg1/busy/first_passage.hpp"
#include "models/mg1/idle.hpp"
#include "models/mg1/transient/discounted_idle.hpp"
#include "models/mg1/transient/levels.hpp"

namespace qcore::detail {
namespace {

/// A generating function about z = 1, in powers of w = z - 1.
using Expansion = PowerSeries<Complex>;

/// Terms added so that a quotient by w - x can be summed from the far end, when x is small.
constexpr std::size_t extra_terms = 14;

/// Dividing by w - x term by term costs a factor 1 / |x| in accuracy for each order.
std::size_t length_for_quotient(Complex x, std::size_t order) {
  return power(std::abs(x), order + 1) > 1e-3 ? order + 1 : order + extra_terms;
}

Expansion plain(const Series& series) {
  std::vector<Complex> terms;
  for (const Extended term : series.terms()) terms.emplace_back(term.value());
  return Expansion(std::move(terms));
}

/// z^exponent.
Expansion monomial(double exponent, std::size_t order) {
  std::vector<Complex> terms(order + 1, 1);
  for (std::size_t k = 1; k <= order; ++k) {
    terms[k] = terms[k - 1] * ((exponent + 1) / static_cast<double>(k) - 1);
  }
  return Expansion(std::move(terms));
}

/// The generating function of the transient, with no buffer.
///
/// The starts of service generate z (initial - periods (s + theta) idle) / (z - f(s + theta)). Both
/// parts vanish at the root, which nears 1 as t grows, so that factor is divided out of each first.
class GeneratingFunction {
 public:
  GeneratingFunction(const Queue& queue, Complex s) : queue_(queue), s_(s) {}

  /// Times z^-centre.
  Expansion expand(Initial initial, std::size_t centre, std::size_t order) {
    needed_ = order + 2;
    const Transform root = first_passage(queue_, Clock::time, s_);
    const std::size_t length = length_for_quotient(root.complement, order);
    const Expansion batch = plain(queue_.batch->binomial_moments(length));
    const Expansion argument = (batch * -queue_.rate).with_constant(s_);  // s + theta
    const DiscountedIdle idle(queue_, s_);
    Expansion away = Expansion(std::vector{idle.ready}) + about_one<Complex>(idle.off, length);
    if (queue_.vacation) {
      const Expansion absences =
          idle.off.empty() ? about_one<Complex>(idle.vacations, length) : 1 - argument * away;
      away += absences * time_in_state(*queue_.vacation, batch);
    }
    const auto shift = static_cast<double>(centre);
    away = (away * monomial(-shift, length)).scaled(idle.periods(queue_, initial, s_, root));
    const Expansion present =
        initial.is_batch ? batch * monomial(-shift, length)
                         : monomial(static_cast<double>(initial.customers) - shift, length);
    const Expansion serving = time_in_state(*queue_.service, batch);
    // The numerator is a difference of terms near 1. Adding 1 shows its rounding to the quotient.
    const Expansion starts =
        quotient(present - argument * away + 1, -root.complement, order, 1) /
        quotient(Expansion::line(0, 1, length) + argument * serving, -root.complement, order);
    return away.truncated(order) + Expansion::line(1, 1, order) * starts * serving.truncated(order);
  }

  [[nodiscard]] double noise() const { return noise_; }

 private:
  /// The quotient by w - x of a series, less its `value` at x.
  Expansion quotient(const Expansion& series, Complex x, std::size_t order, Complex value = 0) {
    const double omitted =
        checked_omission(series.terms(), 4 * magnitude(series.terms().back()), x, value);
    const TailQuotients result = tail_quotients(series.terms(), omitted, x, value, order + 1);
    double size = magnitude(value);
    for (const Complex term : std::span(result.tails).subspan(1))
      size = std::max(size, magnitude(term));
    if (size > 0) noise_ = std::max(noise_, result.error / size);
    return Expansion(result.tails).lowered();
  }

  /// (1 - f(s + theta)) / (s + theta): the discounted time in one period, by the number arrived.
  Expansion time_in_state(const InputLaw& time, const Expansion& batch) {
    const std::size_t order = batch.size() - 1;
    if (time.mean() == 0) return Expansion().truncated(order);
    // In this unit of time the Taylor terms of f(s - v) are of moderate size.
    const double unit = 1 / std::max({queue_.rate, std::abs(s_), 1 / time.mean()});
    const std::size_t length = length_for_quotient(s_ * unit, order);
    // E[exp(-sT) (cT)^k] / k! is a count of arrivals at the rate c = Re s.
    const double damping = s_.real();
    const double least = negligible * power(std::min(1.0, damping * time.mean()), length);
    std::vector<Complex> terms =
        time.discounted_counts(damping, s_ - damping, length + 1, std::max(least, vanishing));
    terms.resize(length + 1);
    Extended scale = 1;
    for (Complex& term : terms) {
      term = {(scale * term.real()).value(), (scale * term.imag()).value()};
      scale /= damping * unit;
    }
    terms[0] = -time.transform(s_).complement;
    // Terms past the order that is needed only steady another quotient, so their error is no loss.
    const double noise = noise_;
    const Expansion in_v = quotient(Expansion(std::move(terms)), s_ * unit, order);
    // At astronomical times, though, the counts that are needed underflow.
    noise_ = power(std::min(1.0, damping * time.mean()), needed_) < 1e-290 ? 1 : noise;
    return in_v.compose(batch * (queue_.rate * unit)) * unit;
  }

  const Queue& queue_;
  Complex s_;
  std::size_t needed_ = 0;
  double noise_ = 0;
};

/// The absolute error that rounding leaves in the sum of (n - centre)^order levels[n], at a real s.
/// A level's error passes to those above it, and the full buffer takes up their sum.
double rounding_in_sum(const Queue& queue, const std::vector<Complex>& levels, std::size_t centre,
                       std::size_t order, double s) {
  const auto weight = [&](std::size_t n) {
    return power(static_cast<double>(n) - static_cast<double>(centre), order);
  };
  const double full = levels.size() > queue.capacity ? weight(queue.capacity) : 0;
  double total = std::abs(full) / s;
  double passed = 0;
  for (std::size_t n = 0; n < levels.size(); ++n) {
    passed = passed * queue.rate / (s + queue.rate) + magnitude(levels[n]);
    total += passed * std::abs(weight(n) - full);
  }
  return epsilon / 4 * total;
}

double bounded_transforms(const Queue& queue, Initial initial, std::size_t centre, Complex s,
                          std::span<Complex> transforms) {
  const std::vector<Complex> levels = level_transforms(queue, initial, s, queue.capacity + 1);
  double size = 0;  // of the highest order's terms, which may cancel
  for (std::size_t n = 0; n < levels.size(); ++n) {
    Complex term = levels[n];
    for (Complex& sum : transforms) {
      sum += term *= static_cast<double>(n) - static_cast<double>(centre);
    }
    size += magnitude(term);
  }
  // The real node has the largest value and the largest error, so it speaks for its line.
  if (s.imag() != 0 || size == 0) return 0;
  return rounding_in_sum(queue, levels, centre, transforms.size(), s.real()) / size;
}

}  // namespace

double moment_transforms(const Queue& queue, Initial initial, std::size_t centre, Complex s,
                         std::span<Complex> transforms) {
  std::ranges::fill(transforms, 0);
  if (queue.is_finite()) return bounded_transforms(queue, initial, centre, s, transforms);
  const std::size_t order = transforms.size();
  GeneratingFunction function(queue, s);
  const Expansion powers = function.expand(initial, centre, order)
                               .compose(plain(power_moments(Series::line(1, 1, order), order)));
  for (std::size_t m = 1; m <= order; ++m) transforms[m - 1] = powers[m] * factorial(m).value();
  return function.noise();
}

}  // namespace qcore::detail
