#include "models/mginf/population.hpp"

#include <cmath>

#include "numerics/sequences/sequences.hpp"
#include "numerics/solve/whole_search.hpp"
#include "numerics/special/logarithms.hpp"
#include "numerics/special/special.hpp"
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

  Extended moment(std::size_t order) const override {
    if (order == 1) return mean_ + initial_ * stays_;
    return moments_.get(order, infinity, [&](std::size_t length) {
      std::vector<Extended> poisson{1};
      std::vector<Extended> binomial{1};
      for (double k = 1; poisson.size() <= length; ++k) {
        poisson.push_back(poisson.back() * mean_ / k);
        binomial.push_back(binomial.back() * stays_ * (std::max(initial_ - k + 1, 0.0) / k));
      }
      return power_moments(Series(std::move(poisson)) * Series(std::move(binomial)), length);
    });
  }

  /// From the cumulants, which add.
  Extended central_moment(std::size_t order) const override {
    const double spread = initial_ * stays_ * gone_;
    const Extended variance = mean_ + spread;
    if (order == 2) return variance;
    if (order == 3) return mean_ + spread * (gone_ - stays_);
    return 3 * variance * variance + (mean_ + spread * (1 - 6 * stays_ * gone_));
  }

  double mass(double n) const override {
    const Binomial& first = survivors();
    double total = 0;
    for (std::size_t i = 0; i < first.mass.size(); ++i) {
      total += first.mass[i] * arrivals(n - first.least - static_cast<double>(i));
    }
    return total;
  }

  /// The later arrivals' probability is built up from the end at which it is least.
  double probability(double x, Side side) const override {
    const Binomial& first = survivors();
    const bool lower = side == Side::lower;
    const std::size_t last = first.mass.size() - 1;
    double room = std::floor(x) - first.least - (lower ? static_cast<double>(last) : 0);
    double given = lower ? 0 : 1;
    if (room >= 0) given = (lower ? gamma_q : gamma_p)(room + 1, mean_);
    double total = first.mass[lower ? last : 0] * given;
    for (std::size_t i = 1; i <= last; ++i) {
      given += arrivals(lower ? ++room : room--);
      total += first.mass[lower ? last - i : i] * given;
    }
    return total;
  }

  double log_mass(double n) const override {
    if (const double plain = mass(n); plain >= least_plain) return std::log(plain);
    return log_mixture(mean_ == 0 ? n : 0, n, [&](double k) {
      return mean_ == 0 ? 0 : log_gamma_density(n - k + 1, mean_);
    });
  }

  double log_probability(double x, Side side) const override {
    if (const double plain = probability(x, side); plain >= least_plain) return std::log(plain);
    const double n = std::floor(x);
    if (side == Side::lower) {
      return log_mixture(0, n, [&](double k) { return log_gamma_q(n - k + 1, mean_); });
    }
    return log_mixture(mean_ == 0 ? n + 1 : 0, initial_,
                       [&](double k) { return k > n ? 0 : log_gamma_p(n - k + 1, mean_); });
  }

  Complex generating_function(Complex z) const override {
    const Complex step = stays_ * (z - 1.0);
    const Complex first = magnitude(step) < 0.5
                              ? std::exp(initial_ * log1p(step))
                              : power(gone_ + stays_ * z, static_cast<std::size_t>(initial_));
    return first * std::exp(mean_ * (z - 1.0));
  }

 private:
  /// The probabilities that do not vanish, from this number of survivors up.
  struct Binomial {
    double least;
    Vector mass;
  };

  const Binomial& survivors() const {
    check_interrupt();
    return survivors_.get([&] {
      if (initial_ == 0 || gone_ == 0) return Binomial{initial_, {1}};
      const auto mass = [&](double k) {
        if (k < 0 || k > initial_) return 0.0;
        return beta_density(k + 1, initial_ - k + 1, stays_, gone_) / (initial_ + 1);
      };
      Binomial made{std::min(std::floor((initial_ + 1) * stays_), initial_), {}};
      while (mass(made.least - 1) > vanishing) --made.least;
      do {
        made.mass.push_back(mass(made.least + static_cast<double>(made.mass.size())));
      } while (made.mass.back() > vanishing);
      return made;
    });
  }

  /// The logarithm of the sum over a range of k of P(k survivors) exp(log_given(k)). The terms are
  /// log-concave, so only those around the largest count.
  template <class Given>
  double log_mixture(double least, double most, const Given& log_given) const {
    if (initial_ == 0 || gone_ == 0) return log_given(initial_);
    most = std::min(most, initial_);
    const auto term = [&](double k) {
      return log_choose(initial_, k) + k * std::log(stays_) + (initial_ - k) * std::log(gone_) +
             log_given(k);
    };
    const double peak = least_whole([&](double k) { return k >= most || !(term(k + 1) > term(k)); },
                                    {least, std::max(least, most)});
    Vector logs{term(peak)};
    for (const double step : {-1.0, 1.0}) {
      for (double k = peak + step; k >= least && k <= most; k += step) {
        logs.push_back(term(k));
        if (!(logs.back() > logs.front() + std::log(negligible))) break;
        check_interrupt();
      }
    }
    return log_sum(logs);
  }

  /// The probability of n later arrivals.
  double arrivals(double n) const {
    if (n <= 0) return n == 0 ? std::exp(-mean_) : 0;
    const double distance = std::abs(n - mean_);
    return mean_ == 0 || distance > 40 * std::sqrt(mean_) + 300 ? 0 : gamma_density(n + 1, mean_);
  }

  double mean_;
  double initial_;
  double stays_;
  double gone_;
  SeriesMoments moments_;
  Lazy<Binomial> survivors_;
};

}  // namespace

Count population(double mean, Survivors survivors) {
  return make<Count, Population>(mean, survivors);
}

}  // namespace qcore::detail
