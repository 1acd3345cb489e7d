#include <cmath>
#include <numbers>

#include "distributions/counts/density_law.hpp"
#include "numerics/quadrature/path_integral.hpp"
#include "numerics/special/special.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

class LognormalLaw final : public DensityLaw {
 public:
  LognormalLaw(double mu, double sigma)
      : DensityLaw(std::exp(mu + sigma * sigma / 2), std::exp(mu)), mu_(mu), sigma_(sigma) {}

  double mu() const { return mu_; }
  double sigma() const { return sigma_; }

  Extended moment(std::size_t order) const override { return Extended::exp(log_moment(order)); }

  Extended central_moment(std::size_t order) const override {
    const Extended e = std::expm1(sigma_ * sigma_);  // cv^2
    const Extended scale = power(Extended(mean()), order);
    if (order == 2) return scale * e;
    if (order == 3) return scale * e * e * (e + 3);
    return scale * e * e * (3 + e * (16 + e * (15 + e * (6 + e))));
  }

  double probability(double x, Side side) const override {
    return normal_sf(side == Side::upper ? score(x) : -score(x));
  }

  double quantile(double p, Side side) const override {
    return std::exp(mu_ + (side == Side::upper ? sigma_ : -sigma_) * normal_isf(p));
  }

  double log_probability(double x, Side side) const override {
    return log_normal_sf(side == Side::upper ? score(x) : -score(x));
  }

  double log_density(double x) const override {
    if (x == 0) return -infinity;
    const double z = score(x);
    return -z * z / 2 - std::log(x) - std::log(sigma_ * std::sqrt(2 * std::numbers::pi));
  }

 private:
  double score(double x) const { return (std::log(x) - mu_) / sigma_; }

  double log_moment(std::size_t order) const {
    const auto k = static_cast<double>(order);
    return k * (mu_ + k * sigma_ * sigma_ / 2);
  }

  void weigh(std::span<const double> /*time*/, std::span<double> log_time) const override {
    const double log_peak = -std::log(sigma_ * std::sqrt(2 * std::numbers::pi));
    const double inverse = 1 / sigma_;
    for (double& value : log_time) {
      const double z = (value - mu_) * inverse;
      value = log_peak - z * z / 2;
    }
    kernels().exp(log_time.data(), log_time.size());
  }

  double steepness(double x) const override { return (std::abs(score(x)) + 3.5) / sigma_ + 1; }
  std::optional<double> curvature(double /*x*/) const override { return 3.5 / sigma_; }

  bool is_light() const override { return false; }

  double count_horizon(double count) const override {
    return std::exp(mu_ + sigma_ * std::min(count * sigma_ + 9, 38.5));
  }

  /// In the normal score, along the line through the saddle point -W(s sigma^2 exp(mu)) / sigma.
  Complex log_transform_by_path(Complex s) const override {
    const Complex z = s * std::exp(mu_);
    const Complex log_argument = std::log(z * sigma_ * sigma_);
    Complex w = log1p(z * sigma_ * sigma_);  // Lambert's function, by Newton's method
    for (int step = 0; step < 4; ++step) w *= (1.0 + log_argument - std::log(w)) / (1.0 + w);
    const Complex saddle = -w / sigma_;
    const auto exponent = [&](Complex v) { return -z * std::exp(sigma_ * v) - v * v / 2.0; };
    return log_path_integral(exponent, {saddle - 10.0, saddle, saddle + 10.0}) -
           std::log(2 * std::numbers::pi) / 2;
  }

  Extended partial_moment(std::size_t order, double x, Side side) const override {
    const double z = score(x) - static_cast<double>(order) * sigma_;
    return Extended::exp(log_moment(order) + log_normal_sf(side == Side::upper ? z : -z));
  }

  double mu_;
  double sigma_;
};

std::shared_ptr<const Law> lognormal(double mu, double sigma) {
  if (!(std::abs(mu) <= 500)) refuse("mu", "between -500 and 500", mu);
  if (!(sigma >= 1e-6 && sigma <= 15)) refuse("sigma", "between 1e-6 and 15", sigma);
  return std::make_shared<LognormalLaw>(mu, sigma);
}

}  // namespace

Lognormal::Lognormal(double mu, double sigma) : Distribution(lognormal(mu, sigma)) {}

Lognormal Lognormal::from_moments(double mean, double cv) {
  check_positive("mean", mean);
  if (!(cv >= 1e-5 && cv <= 1e40)) refuse("cv", "between 1e-5 and 1e40", cv);
  const double variance = std::log1p(cv * cv);
  return {std::log(mean) - variance / 2, std::sqrt(variance)};
}

double Lognormal::mu() const { return Access::law<LognormalLaw>(*this).mu(); }
double Lognormal::sigma() const { return Access::law<LognormalLaw>(*this).sigma(); }

}  // namespace qcore
