#include "models/infinite/population.hpp"

#include <cmath>

#include "numerics/special.hpp"
#include "variables/law.hpp"

namespace qcore::detail {
namespace {

class Population final : public CountLaw {
 public:
  Population(double mean, Survivors survivors)
      : mean_(mean),
        initial_(survivors.stays == 0 ? 0 : static_cast<double>(survivors.initial)),
        stays_(survivors.stays),
        gone_(survivors.gone) {}

  Support support() const override {
    return {gone_ == 0 ? initial_ : 0, mean_ == 0 ? initial_ : infinity};
  }

  Wide moment(std::size_t order) const override {
    if (order == 1) return mean_ + initial_ * stays_;
    return moments_.get(order, infinity, [&](std::size_t length) {
      std::vector<Wide> poisson{1};
      std::vector<Wide> binomial{1};
      for (double k = 1; poisson.size() <= length; ++k) {
        poisson.push_back(poisson.back() * mean_ / k);
        binomial.push_back(binomial.back() * stays_ * (std::max(initial_ - k + 1, 0.0) / k));
      }
      return power_moments(Series(std::move(poisson)) * Series(std::move(binomial)), length);
    });
  }

  /// From the cumulants, which add.
  Wide central_moment(std::size_t order) const override {
    const double spread = initial_ * stays_ * gone_;
    const Wide variance = mean_ + spread;
    if (order == 2) return variance;
    if (order == 3) return mean_ + spread * (gone_ - stays_);
    return 3 * variance * variance + (mean_ + spread * (1 - 6 * stays_ * gone_));
  }

  double mass(double n) const override {
    return expect([&](double k) {
      if (k > n) return 0.0;
      return k == n ? std::exp(-mean_) : mean_ == 0 ? 0 : gamma_density(n - k + 1, mean_);
    });
  }

  double probability(double x, Side side) const override {
    const bool lower = side == Side::lower;
    return expect([&](double k) {
      const double room = std::floor(x) - k;
      if (room < 0) return lower ? 0.0 : 1.0;
      return lower ? gamma_q(room + 1, mean_) : gamma_p(room + 1, mean_);
    });
  }

  Complex generating_function(Complex z) const override {
    const Complex step = stays_ * (z - 1.0);
    const Complex first = magnitude(step) < 0.5
                              ? std::exp(initial_ * log1p(step))
                              : power(gone_ + stays_ * z, static_cast<std::size_t>(initial_));
    return first * std::exp(mean_ * (z - 1.0));
  }

 private:
  /// The mean of a probability `given(k)` over the number k of survivors. Their weights fall on
  /// both sides of the mode, so each side stops once they can add nothing.
  template <class Given>
  double expect(const Given& given) const {
    if (initial_ == 0 || gone_ == 0) return given(initial_);
    const double mode = std::min(std::floor((initial_ + 1) * stays_), initial_);
    double total = 0;
    for (const double step : {1.0, -1.0}) {
      for (double k = step > 0 ? mode : mode - 1; k >= 0 && k <= initial_; k += step) {
        const double weight = beta_density(k + 1, initial_ - k + 1, stays_, gone_) / (initial_ + 1);
        if (weight <= std::max(negligible * total, vanishing)) break;
        total += weight * given(k);
        check_interrupt();
      }
    }
    return total;
  }

  double mean_;
  double initial_;
  double stays_;
  double gone_;
  SeriesMoments moments_;
};

}  // namespace

Count population(double mean, Survivors survivors) {
  return make<Count, Population>(mean, survivors);
}

}  // namespace qcore::detail
