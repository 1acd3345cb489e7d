#include "models/ggc/gi_g_1/pollaczek_wait.hpp"

#include <numbers>

#include "models/ggc/gi_g_1/ladder_moments.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::ggc {
namespace {

/// Multiply-adds in one Cauchy integral, as timed.
constexpr double integral_cost = 10000;

/// The mean of the kernel at high frequencies is an atom of Spitzer's measure at zero, from sums of
/// services and of gaps that are equal. It is no jump, but the integral would take half of it.
double remove_mean(Spectrum::Level& kernel, const Increment& step) {
  if (kernel.is_complete || step.service().atoms().empty() || step.gaps().atoms().empty()) return 0;
  // The weight is a Gaussian over the octave from a quarter to a half of the cutoff. The factor 44
  // brings it down to exp(-30) at both ends.
  double total = 0;
  double weights = 0;
  for (const SpectralPanel& panel : kernel.panels) {
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      const double offset = 44 * (panel.interval.node(i) / kernel.cutoff - 0.375);
      const double weight =
          panel.interval.half_width() * gauss_rule().weight[i] * std::exp(-offset * offset);
      total += weight * panel.value[i].real();
      weights += weight;
    }
  }
  for (SpectralPanel& panel : kernel.panels) {
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      panel.value[i] -= total / weights * kernel.window(panel.interval.node(i));
    }
  }
  return total / weights;
}

/// The integral of Re(f (depth / -z)^power) over a panel, and that of its modulus.
Estimate power_moment(const SpectralPanel& panel, double depth, std::size_t power) {
  const Interval& range = panel.interval;
  const double nearest = std::hypot(depth, range.low);
  const auto exponent = static_cast<double>(power);
  if (exponent * std::log(nearest / depth) > 700) return {};
  if (exponent * range.half_width() > 2 * nearest) {
    const Estimate lower = power_moment(panel.half(false), depth, power);
    const Estimate upper = power_moment(panel.half(true), depth, power);
    return {lower.value + upper.value, lower.error + upper.error};
  }
  Estimate total;
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    const Complex term = panel.value[i] *
                         detail::power(reciprocal({1, -range.node(i) / depth}), power) *
                         (gauss_rule().weight[i] * range.half_width() / depth);
    total = {total.value + term.real(), total.error + magnitude(term)};
  }
  return total;
}

}  // namespace

PollaczekWait::PollaczekWait(std::shared_ptr<const Increment> step, Spectrum::Level kernel)
    : step_(std::move(step)),
      kernel_(std::move(kernel)),
      at_zero_(remove_mean(kernel_, *step_)),
      cauchy_(kernel_.panels),
      jumps_(std::max(total_jumps(), 0.0)) {}

/// A point on the line is taken from the right if `side` is 1, and from the left if it is -1.
Complex PollaczekWait::integral(Complex s, double side) const {
  const double distance = s.real() + step_->depth();
  const double least = negligible * std::max(std::abs(s.imag()), kernel_.panels[0].interval.high);
  return cauchy_.at({side * std::max(side * distance, least), s.imag()});
}

Complex PollaczekWait::jumps_right(Complex s, Transform service) const {
  return integral(s, 1) - log1p(-step_->right_part(service).complement);
}

double PollaczekWait::total_jumps() const {
  if (step_->depth() > 0) return jumps_right(0, {1, 0}).real();
  // The limit at zero is half the kernel's value there and a principal value (Plemelj's formula).
  const Complex origin = step_->kernel(step_->at({0, kernel_.panels[0].interval.high})) - at_zero_;
  double principal = 0;
  for (const SpectralPanel& panel : std::span(kernel_.panels).subspan(1)) {
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      principal += gauss_rule().weight[i] * panel.interval.half_width() / panel.interval.node(i) *
                   panel.value[i].imag();
    }
  }
  return origin.real() / 2 - principal * std::numbers::inv_pi -
         std::log(step_->right_part({1, 0}).value.real());
}

Complex PollaczekWait::descending_renewal(Complex z, Transform gap) const {
  return std::exp(at_zero_ - integral(z, -1)) / step_->left_part(z, gap);
}

Complex PollaczekWait::jumps_transform(Complex s) const {
  if (s.real() >= -step_->depth()) {
    if (step_->depth() == 0 && magnitude(s) < kernel_.panels[0].interval.high) return jumps_;
    return jumps_right(s, step_->ties() > 0 ? step_->service().transform(s) : Transform{});
  }
  // Across the line the integral falls by the kernel, up to the root of 1 - phi.
  const Increment::Point point = step_->at(s);
  if (!is_finite(point.step.value) || (s.imag() == 0 && point.step.complement.real() <= 0)) {
    return infinity;
  }
  return integral(s, -1) + step_->kernel(point) - at_zero_ -
         log1p(-step_->right_part(point.service).complement);
}

Transform PollaczekWait::transform(Complex s) const {
  const Complex jumps = jumps_transform(s);
  return is_finite(jumps) ? delay_transform(jumps_ - jumps) : divergent;
}

Transform PollaczekWait::on_line(const Increment::Point& point) const {
  return delay_transform(jumps_ - jumps_right(point.z, point.service));
}

Transform PollaczekWait::beyond_atom(Complex s) const {
  const Complex jumps = jumps_transform(s);
  if (!is_finite(jumps)) return divergent;
  return {-atom() * delay_transform(-jumps).complement, delay_transform(jumps_ - jumps).complement};
}

double PollaczekWait::density(double x) const {
  const double value = InvertedTime::density(x);
  // A kernel that has died out for probabilities may still count in the density very near zero.
  const SpectralPanel& last = kernel_.panels.back();
  if (x * last.interval.high < 100) {
    report_absolute_error(atom() * magnitude(last.value[0]) * last.interval.high,
                          regularity().tolerance * std::max(value, 1 / typical_value()),
                          "the density is steep so near zero");
  }
  return value;
}

Regularity PollaczekWait::regularity() const {
  const Regularity& both = step_->regularity();
  const Regularity service = step_->service().regularity();
  return {.tolerance = both.tolerance,
          .periods = both.periods,
          .cost = integral_cost + (step_->ties() > 0 ? service.cost : 0),
          .rough = service.rough};
}

/// About the median of those who wait, from where their transform is a half.
double PollaczekWait::typical_value() const {
  return typical_.get([&] {
    const auto is_short = [&](double x) {
      return transform(1 / x).complement.real() > delay() / 2;
    };
    double time = step_->service().mean();
    for (int k = 0; k < 32 && !is_short(time); ++k) time /= 2;
    for (int k = 0; k < 400 && is_short(time); ++k) time *= 2;
    return time;
  });
}

/// A cumulant of the jumps that are not due to ties, over the factorial of its order.
MomentEstimate PollaczekWait::cumulant_term(std::size_t order) const {
  Estimate total;
  for (const SpectralPanel& panel : kernel_.panels) {
    const Estimate part = power_moment(panel, step_->depth(), order + 1);
    total = {total.value + part.value, total.error + part.error};
  }
  const Extended divisor = std::numbers::pi * power(Extended(step_->depth()), order);
  return {std::max(total.value, 0.0) / divisor, 16 * epsilon * Extended(total.error) / divisor};
}

Series PollaczekWait::light_moments(const std::vector<Extended>& cumulants) const {
  // The exponential of the cumulants' series.
  const std::size_t order = cumulants.size() - 1;
  std::vector<Extended> terms(order + 1, 1);
  for (std::size_t n = 1; n <= order; ++n) {
    terms[n] = 0;
    for (std::size_t k = 1; k <= n; ++k)
      terms[n] += cumulants[k] * static_cast<double>(k) * terms[n - k];
    terms[n] /= static_cast<double>(n);
  }
  if (step_->ties() == 0) return Series(terms);
  // A geometric number of others came at the same instant, and are ahead.
  const double odds = step_->ties() / (1 - step_->ties());
  return Series(terms) / (step_->service().moment_series(order) * -odds).with_constant(1);
}

const MomentEstimate& PollaczekWait::moment_estimate(std::size_t order) const {
  const bool is_light = step_->depth() > 0;
  // A moment grows with each term, so raising them all by their errors bounds its own.
  const auto from_terms = [&](bool raised) {
    std::vector<Extended> terms(order + 1);
    for (std::size_t m = 1; m <= order; ++m) {
      const MomentEstimate& term =
          terms_.get(m, [&] { return is_light ? cumulant_term(m) : ladder_moment_term(*this, m); });
      terms[m] = raised ? term.value + term.error : term.value;
      check_interrupt();
    }
    const Series moments =
        is_light ? light_moments(terms) : Series(1) / (Series(terms) * -1.0).with_constant(1);
    return moments[order] * factorial(order);
  };
  return moments_.get(order, [&] {
    const Extended value = from_terms(false);
    return MomentEstimate{value, abs(from_terms(true) - value)};
  });
}

Extended PollaczekWait::moment(std::size_t order) const {
  if (static_cast<double>(order) >= tail_index()) return infinity;
  const MomentEstimate& found = moment_estimate(order);
  MomentPromise(step_->regularity().tolerance, step_->service().mean())
      .check(found, order,
             "the integral for a moment of the wait cancels, as it does for a high order, a heavy "
             "tail, or a rare wait in a very small unit of time");
  return found.value;
}

}  // namespace qcore::detail::ggc
