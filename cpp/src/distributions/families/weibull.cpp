#include <cmath>
#include <numbers>

#include "distributions/counts/density_law.hpp"
#include "numerics/quadrature/path_integral.hpp"
#include "numerics/solve/roots.hpp"
#include "numerics/special/logarithms.hpp"
#include "numerics/special/special.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

constexpr double least_shape = 0.02;
constexpr double greatest_shape = 1e6;
/// A saddle point this far out serves no tail that a double can hold.
constexpr double greatest_hazard = 1e6;

class WeibullLaw final : public DensityLaw {
 public:
  WeibullLaw(double shape, double scale)
      : DensityLaw(scale * extended_gamma(1 + 1 / shape).value(),
                   scale * std::pow(std::numbers::ln2, 1 / shape)),
        shape_(shape),
        scale_(scale) {
    check_positive("the mean", mean());
  }

  double shape() const { return shape_; }
  double scale() const { return scale_; }

  Extended moment(std::size_t order) const override {
    return order == 0 ? 1 : power(Extended(scale_), order) * extended_gamma(index(order));
  }

  double probability(double x, Side side) const override {
    return side == Side::lower ? -std::expm1(-hazard(x)) : std::exp(-hazard(x));
  }

  double quantile(double p, Side side) const override {
    return time_at(side == Side::lower ? -std::log1p(-p) : -std::log(p));
  }

  double density(double x) const override {
    if (x == 0) return shape_ < 1 ? infinity : shape_ == 1 ? 1 / scale_ : 0;
    return DensityLaw::density(x);
  }

  double log_probability(double x, Side side) const override {
    if (side == Side::upper) return -hazard(x);
    return hazard(x) < least_plain ? log_hazard(x) : log_complement(-hazard(x));
  }

  double log_density(double x) const override {
    if (x == 0) return std::log(density(0));
    return std::log(shape_) - std::log(x) + log_hazard(x) - hazard(x);
  }

  Complex log_transform(Complex s) const override {
    if (s.real() >= 0 || shape_ <= 1) return DensityLaw::log_transform(s);
    const Complex z = s * scale_;
    const double hazard = saddle_hazard(-z.real());
    if (!(hazard < greatest_hazard)) return infinity;
    const Complex tilt = z * std::pow(hazard, 1 / shape_);
    const Complex peak = std::log(shape_ * hazard) - hazard - tilt;
    // The panels end at a hazard of 700, too soon for a saddle point past 300. The path can take
    // over if the peak is exp(50) above the density near 0, whose transform falls only slowly.
    const double least_peak = hazard < 300 ? overflowing_exponent : 50;
    if (peak.real() < least_peak) return DensityLaw::log_transform(s);
    // The tilted hazard is near a gamma law, whose characteristic function is then below 1e-18.
    if (std::abs(tilt.imag()) / shape_ > 30 + 12 * std::sqrt(hazard)) return -infinity;
    const auto exponent = [&](Complex u) {  // in log(x), from the saddle point
      const double own = shape_ * u.real();
      return own - hazard * std::expm1(own) - tilt * std::expm1(u.real());
    };
    return peak + log_path_integral(exponent, {-60 / shape_, 0, 6 / shape_});
  }

 private:
  /// The cumulative hazard H at which x exp(growth x / scale) times the density peaks. It solves
  /// H = 1 + growth H^(1 / shape) / shape, whose logarithm is concave, by Newton's method.
  double saddle_hazard(double growth) const {
    double y = 0;
    for (double step = 1; step > 1e-9 && y < std::log(greatest_hazard); y += step) {
      const double rest = growth / shape_ * std::exp(y / shape_);
      step = (std::log1p(rest) - y) / (1 - rest / (1 + rest) / shape_);
    }
    return std::exp(y);
  }

  /// The cumulative hazard, which is a unit exponential, and its inverse.
  double hazard(double x) const { return std::pow(x / scale_, shape_); }
  double log_hazard(double x) const { return shape_ * (std::log(x) - std::log(scale_)); }
  double time_at(double hazard) const { return scale_ * std::pow(hazard, 1 / shape_); }
  /// Weighted by T^order, the cumulative hazard is gamma with this shape.
  double index(std::size_t order) const { return 1 + static_cast<double>(order) / shape_; }

  void weigh(std::span<const double> /*time*/, std::span<double> log_time) const override {
    const double log_scale = std::log(scale_);
    for (double& value : log_time) value = shape_ * (value - log_scale);
    Vector hazards(log_time.begin(), log_time.end());
    kernels().exp(hazards.data(), hazards.size());
    const double log_shape = std::log(shape_);
    for (std::size_t i = 0; i < hazards.size(); ++i) log_time[i] += log_shape - hazards[i];
    kernels().exp(log_time.data(), log_time.size());
  }

  double steepness(double x) const override {
    const double h = hazard(x);
    return 1 + shape_ * (h < 1e-5 ? 2 : h < 0.01 ? 4 : 8 + 1.3 * h);
  }

  std::optional<double> curvature(double x) const override {
    const double h = hazard(x);
    return shape_ * (h < 1e-5 ? 2 : h < 0.01 ? 4 : 3.5 * std::sqrt(h + 5));
  }

  bool is_light() const override { return shape_ >= 1; }

  double count_horizon(double count) const override {
    return time_at(std::min(poisson_reach(count / shape_), 740.0));
  }

  /// In log(x / scale). Up to the scale the path makes s x real, if that is where the integrand
  /// peaks. Past it, the path turns no further than lets the cumulative hazard grow.
  Complex log_transform_by_path(Complex s) const override {
    const Complex z = s * scale_;
    const double widest = 0.45 * std::numbers::pi / shape_;
    const double late = std::clamp(-std::arg(z), -widest, widest);
    const double peak = std::min(std::log(shape_ / std::abs(z)), 0.0);
    const double early = peak < 0 ? -std::arg(z) : late;
    const auto exponent = [&](Complex u) {
      return shape_ * u - std::exp(shape_ * u) - z * std::exp(u);
    };
    return std::log(shape_) + log_path_integral(exponent, {{peak - 1 - 45 / shape_, early},
                                                           {peak, early},
                                                           {0, early},
                                                           {0, late},
                                                           {6 / shape_, late}});
  }

  Extended partial_moment(std::size_t order, double x, Side side) const override {
    if (order == 0) return probability(x, side);
    return moment(order) * (side == Side::lower ? gamma_p : gamma_q)(index(order), hazard(x));
  }

  double shape_;
  double scale_;
};

/// log(1 + cv^2) = log Gamma(1 + 2x) - 2 log Gamma(1 + x), for the shape 1 / x.
double log_dispersion(double x) {
  if (x > 0.05) return log_gamma(1 + 2 * x) - 2 * log_gamma(1 + x);
  double sum = 0;  // the first-order terms cancel, so the rest of the series is summed
  for (int k = 18; k >= 2; --k) sum = zeta(k) * (std::ldexp(1.0, k) - 2) / k - x * sum;
  return x * x * sum;
}

std::shared_ptr<const Law> weibull(double shape, double scale) {
  if (!(shape >= least_shape && shape <= greatest_shape)) {
    refuse("shape", "between 0.02 and 1e6", shape);
  }
  return std::make_shared<WeibullLaw>(shape, check_positive("scale", scale));
}

}  // namespace

Weibull::Weibull(double shape, double scale) : Distribution(weibull(shape, scale)) {}

Weibull Weibull::from_moments(double mean, double cv) {
  check_positive("mean", mean);
  if (!(cv >= 1e-5 && cv <= 1e12)) refuse("cv", "between 1e-5 and 1e12", cv);
  // The square root is nearly linear in x.
  const double target = std::sqrt(std::log1p(cv * cv));
  const auto shortfall = [&](double x) { return target - std::sqrt(log_dispersion(x)); };
  const double low = target / 1.3;
  const double high = 2 * target * (1 + target);
  const double x = find_crossing(shortfall, low, high, shortfall(low), shortfall(high), epsilon);
  return {1 / x, mean / extended_gamma(1 + x).value()};
}

double Weibull::shape() const { return Access::law<WeibullLaw>(*this).shape(); }
double Weibull::scale() const { return Access::law<WeibullLaw>(*this).scale(); }

}  // namespace qcore
