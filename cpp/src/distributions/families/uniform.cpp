#include <algorithm>
#include <array>
#include <cmath>

#include "distributions/counts/density_law.hpp"
#include "numerics/inversion/regularity.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

class UniformLaw final : public DensityLaw {
 public:
  UniformLaw(double low, double high)
      : DensityLaw(low / 2 + high / 2, low / 2 + high / 2), ends_{low, high}, width_(high - low) {}

  Support support() const override { return {low(), high()}; }
  std::span<const double> edges() const override {
    return std::span(ends_).last(low() > 0 ? 2 : 1);
  }

  Extended moment(std::size_t order) const override { return mean_power(low(), high(), order); }

  Extended central_moment(std::size_t order) const override {
    return order == 3 ? 0 : power(Extended(width_ / 2), order) / static_cast<double>(order + 1);
  }

  double probability(double x, Side side) const override {
    return (side == Side::lower ? x - low() : high() - x) / width_;
  }

  double quantile(double p, Side side) const override {
    return side == Side::lower ? low() + p * width_ : high() - p * width_;
  }

  double density(double /*x*/) const override { return 1 / width_; }

  double integrated_sf(double x, Side side) const override {
    if (side == Side::lower || x <= low() || x >= high()) return DensityLaw::integrated_sf(x, side);
    return (high() - x) * probability(x, side) / 2;
  }

  Transform transform(Complex s) const override {
    const Complex z = s * width_;
    if (z == 0.0) return {1, 0};
    const Complex inverse = 1.0 / z;
    if (magnitude(z) > 0.5) {
      const Complex value = delay_transform(z).complement * inverse;
      return delay_transform(s * low()) * Transform{value, 1.0 - value};
    }
    const Complex complement = 0.5 * z - spread_remainder(z);
    return delay_transform(s * low()) * Transform{1.0 - complement, complement};
  }

  Complex log_transform(Complex s) const override {
    return low() == 0 ? DensityLaw::log_transform(s)
                      : UniformLaw(0, width_).log_transform(s) - s * low();
  }

  Complex transform_remainder(Complex s) const override {
    const Complex z = s * width_;
    if (magnitude(z) > 0.5) return s * mean() - transform(s).complement;
    const Complex own = spread_remainder(z);
    return delay_remainder(s * low()) + own +
           delay_transform(s * low()).complement * (0.5 * z - own);
  }

  Regularity regularity() const override {
    return InputLaw::regularity();  // NOLINT(bugprone-parent-virtual-call)
  }  // NOLINT: a cheap transform

 private:
  double low() const { return ends_[0]; }
  double high() const { return ends_[1]; }

  /// (1 - exp(-z)) / z - 1 + z / 2, for small z.
  static Complex spread_remainder(Complex z) {
    Complex series = 1;
    for (int k = 17; k >= 4; --k) series = 1.0 - z * series / static_cast<double>(k);
    return z * z * series / 6.0;
  }

  /// The mean of x^order over [from, to], with no difference of powers.
  static Extended mean_power(double from, double to, std::size_t order) {
    double sum = 1;
    for (std::size_t k = 0; k < order; ++k) sum = 1 + sum * (from / to);
    return power(Extended(to), order) * (sum / static_cast<double>(order + 1));
  }

  void weigh(std::span<const double> time, std::span<double> log_time) const override {
    std::ranges::transform(time, log_time.begin(), [&](double x) { return x / width_; });
  }

  double steepness(double /*x*/) const override { return 1; }
  bool is_light() const override { return true; }

  Extended partial_moment(std::size_t order, double x, Side side) const override {
    x = std::clamp(x, low(), high());
    if (probability(x, side) == 0) return 0;
    return probability(x, side) *
           (side == Side::lower ? mean_power(low(), x, order) : mean_power(x, high(), order));
  }

  std::array<double, 2> ends_;
  double width_;
};

Distribution uniform(double low, double high) {
  low = check_nonnegative("low", low);
  if (!(check_finite("high", high) >= low)) refuse("high", "at least low, " + to_text(low), high);
  if (high == low) return Deterministic(low);
  return make<Distribution, UniformLaw>(low, high);
}

}  // namespace

Uniform::Uniform(double low, double high) : Distribution(uniform(low, high)) {}

}  // namespace qcore
