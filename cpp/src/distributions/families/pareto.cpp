#include <cmath>

#include "distributions/counts/density_law.hpp"
#include "numerics/quadrature/path_integral.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

class ParetoLaw final : public DensityLaw {
 public:
  ParetoLaw(double shape, double scale)
      : DensityLaw(shape > 1 ? scale * (shape / (shape - 1)) : infinity,
                   scale * std::exp2(1 / shape)),
        shape_(shape),
        scale_(scale) {}

  double shape() const { return shape_; }
  double scale() const { return scale_; }

  Support support() const override { return {scale_, infinity}; }
  std::span<const double> edges() const override { return {&scale_, 1}; }
  double tail_index() const override { return shape_; }

  Extended moment(std::size_t order) const override {
    return partial_moment(order, scale_, Side::upper);
  }

  Extended central_moment(std::size_t order) const override {
    const double a = shape_;
    if (static_cast<double>(order) >= a) return infinity;
    const Extended scale = power(Extended(scale_ / (a - 1)), order) * (a / (a - 2));
    if (order == 2) return scale;
    if (order == 3) return scale * (2 * (a + 1) / (a - 3));
    return scale * (3 * (3 * a * a + a + 2) / ((a - 3) * (a - 4)));
  }

  double probability(double x, Side side) const override {
    const double exponent = -shape_ * log_ratio(x);
    return side == Side::lower ? -std::expm1(exponent) : std::exp(exponent);
  }

  double quantile(double p, Side side) const override {
    return scale_ * std::exp(-(side == Side::lower ? std::log1p(-p) : std::log(p)) / shape_);
  }

  double log_probability(double x, Side side) const override {
    return side == Side::lower ? std::log(probability(x, side)) : -shape_ * log_ratio(x);
  }

  double log_density(double x) const override {
    return std::log(shape_) - std::log(x) - shape_ * log_ratio(x);
  }

 private:
  double log_ratio(double x) const {
    const double excess = (std::max(x, scale_) - scale_) / scale_;
    return excess < infinity ? std::log1p(excess) : std::log(x) - std::log(scale_);
  }

  void weigh(std::span<const double> /*time*/, std::span<double> log_time) const override {
    const double log_scale = std::log(scale_);
    const double log_shape = std::log(shape_);
    for (double& value : log_time) value = log_shape - shape_ * (value - log_scale);
    kernels().exp(log_time.data(), log_time.size());
  }

  double steepness(double /*x*/) const override { return shape_ + 1; }
  bool is_light() const override { return false; }

  double count_horizon(double count) const override {
    return scale_ * std::exp(std::min(740 / shape_, 42 / std::max(shape_ - count - 1, 0.0)));
  }

  /// In x / scale - 1, along the ray on which the integrand starts without oscillation.
  Complex log_transform_by_path(Complex s) const override {
    const Complex z = s * scale_;
    const auto exponent = [&](Complex v) { return -z * v - (shape_ + 1) * log1p(v); };
    return log_path_integral(exponent, {0, 192.0 / (z + shape_ + 1.0)}) + std::log(shape_) - z;
  }

  Extended partial_moment(std::size_t order, double x, Side side) const override {
    const double gap = shape_ - static_cast<double>(order);
    const Extended scale = power(Extended(scale_), order) * shape_;
    const double reach = log_ratio(x);
    if (side == Side::upper) return gap > 0 ? scale * Extended::exp(-gap * reach) / gap : infinity;
    if (gap * reach < -30) return scale * (Extended::exp(-gap * reach) - 1) / -gap;
    return scale * (gap == 0 ? reach : -std::expm1(-gap * reach) / gap);
  }

  double shape_;
  double scale_;
};

std::shared_ptr<const Law> pareto(double shape, double scale) {
  if (!(shape >= 0.05 && shape <= 1e6)) refuse("shape", "between 0.05 and 1e6", shape);
  return std::make_shared<ParetoLaw>(shape, check_positive("scale", scale));
}

}  // namespace

Pareto::Pareto(double shape, double scale) : Distribution(pareto(shape, scale)) {}

Pareto Pareto::from_moments(double mean, double cv) {
  check_positive("mean", mean);
  if (!(cv >= 1e-5 && cv <= 1e6)) refuse("cv", "between 1e-5 and 1e6", cv);
  const double root = std::sqrt(1 + 1 / (cv * cv));
  return {1 + root, mean * root / (1 + root)};
}

double Pareto::shape() const { return Access::law<ParetoLaw>(*this).shape(); }
double Pareto::scale() const { return Access::law<ParetoLaw>(*this).scale(); }

}  // namespace qcore
