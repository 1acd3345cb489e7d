// A ladder height is a service's overshoot of a point of the measure V, which is the renewal
// measure of the descending heights plus a gap. By Parseval's identity the term of order m is the
// integral of Y(z) S(z) / (-z)^(m + 1) dz / (2 pi i), with Y(z) = V(-z) / P(W = 0), on a path that
// passes left of zero.
//
// With a heavy tail S exists only on the right, and Y only on the left. So near zero S is split
// into its Taylor polynomial, whose integral takes a semicircle on the left, and the rest. That
// rest times the pole of Y takes a semicircle on the right, and what remains is small on the axis.

#include "models/ggc/gi_g_1/ladder_moments.hpp"

#include <numbers>

#include "models/ggc/gi_g_1/refinement.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::ggc {
namespace {

/// Terms of the service's series that are tried for the rest. Heavy tails make it diverge.
constexpr std::size_t extra_terms = 12;

/// The service's transform in powers of v = -z / radius.
class ServiceSeries {
 public:
  struct Rest {
    Complex value;
    double error;
  };

  ServiceSeries(const InputLaw& service, std::size_t order, double radius)
      : service_(service), order_(order), radius_(radius), terms_{1} {
    for (std::size_t k = 1; k <= order + extra_terms; ++k) {
      const double term = (service.moment(k) * power(Extended(radius), k) / factorial(k)).value();
      if (!(term < infinity)) break;
      terms_.push_back(term);
    }
  }

  [[nodiscard]] double leading_rest() const { return terms_[order_ + 1]; }

  [[nodiscard]] Complex polynomial(Complex v, std::size_t from) const {
    Complex total = 0;
    for (std::size_t k = order_ + 1; k-- > 0;) total = total * v + (k < from ? 0 : terms_[k]);
    return total;
  }

  /// The rest over v^(order + 1), by subtraction or by its own series.
  [[nodiscard]] Rest rest(Complex v) const {
    const double size = std::abs(v);
    const Complex second = service_.transform_remainder(-v * radius_);
    const Complex divisor = power(v, order_ + 1);
    Rest best{(second - polynomial(v, 2)) / divisor, 8 * epsilon * std::abs(second / divisor)};
    if (!(magnitude(divisor) > 1e-280)) best.error = infinity;
    Complex total = 0;
    Complex factor = 1;
    for (std::size_t k = order_ + 1; k < terms_.size(); ++k, factor *= v) {
      total += terms_[k] * factor;
      // A power tail ends the series with a fractional power.
      const double last = std::min(service_.tail_index() - static_cast<double>(k), 1.0);
      const double next = k + 1 < terms_.size() ? terms_[k + 1] * size
                                                : 4 * terms_[k] * std::pow(size, 0.95 * last);
      if (next * std::abs(factor) < best.error) best = {total, next * std::abs(factor)};
    }
    return best;
  }

 private:
  const InputLaw& service_;
  std::size_t order_;
  double radius_;
  Vector terms_;
};

/// The integral of the real part over omega, by as many levels as an error of `enough` takes.
Estimate axis_integral(const Spectrum& spectrum, double enough) {
  Estimate best{infinity, infinity};
  for (std::size_t index = 0; best.error > enough; ++index) {
    const std::optional<Spectrum::Level> level = spectrum.level(index);
    if (!level) break;
    double total = 0;
    for (const SpectralPanel& panel : level->panels) {
      for (std::size_t i = 0; i < GaussRule::size; ++i) {
        total += gauss_rule().weight[i] * panel.interval.half_width() / panel.interval.node(i) *
                 panel.value[i].real();
      }
    }
    const double cut = level->is_complete ? 0 : std::abs(total - best.value);
    const double noise = level->noise + magnitude(level->panels[0].value[0]);
    best = {total, cut + noise};
    if (cut < noise) break;
  }
  return best;
}

}  // namespace

MomentEstimate ladder_moment_term(const PollaczekWait& wait, std::size_t order) {
  const Increment& step = wait.step();
  // At this radius the first term of the rest is about 1, so neither side cancels much.
  const Extended leading = step.service().moment(order + 1) / factorial(order + 1);
  const double radius = std::exp(-leading.log() / static_cast<double>(order + 1));
  const ServiceSeries series(step.service(), order, radius);
  const double residue = 1 / (step.drift() * radius);  // of Y, in v
  const auto renewal = [&](Complex z) {
    const Transform gap = step.gaps().transform(-z);
    return gap.value * wait.descending_renewal(z, gap) / wait.atom();
  };

  const auto on_axis = [&](Complex z) -> Spectrum::Sample {
    const Complex v = -z / radius;
    const Complex visits = renewal(z);
    if (z.imag() > radius) {
      const Complex value =
          visits * step.service().transform(z).value * power(1.0 / v, order) * (std::abs(v) / v);
      return {value, 0, factor_noise * magnitude(value)};
    }
    const ServiceSeries::Rest rest = series.rest(v);
    const Complex regular = (visits - residue / v) * std::abs(v);
    const double noise = factor_noise * std::abs(visits * v * rest.value);
    return {regular * rest.value, 0, noise + std::abs(regular) * rest.error};
  };
  const double scale = std::max(residue, std::abs(renewal(-radius)));
  Spectrum::Plan plan = step.plan(sampling_tolerance(step.regularity().tolerance) * scale);
  plan.first = std::ldexp(radius, std::min(std::ilogb(plan.first / radius), -1));
  plan.least_cutoff = std::max(plan.least_cutoff, 4 * radius);
  const double allowed = moment_tolerance(step.regularity().tolerance);
  const Estimate axis = axis_integral(Spectrum(on_axis, plan), allowed * scale / 100);

  const auto semicircles = [&](double angle) {
    const Complex v = std::polar(1.0, angle);
    const Complex left =
        renewal(-v * radius) * series.polynomial(v, 0) * power(std::conj(v), order);
    return (left - residue * series.rest(-v).value).real();
  };
  const double total =
      (axis.value + integrate(semicircles, 0, std::numbers::pi / 2)) * std::numbers::inv_pi +
      residue * series.leading_rest();
  const double error = axis.error * std::numbers::inv_pi + factor_noise * scale;
  const Extended divisor = power(Extended(radius), order);
  return {std::max(total, 0.0) / divisor, error / divisor};
}

}  // namespace qcore::detail::ggc
