// By time x a Poisson number M of phases could have ended, so P(T > x) = P(N > M).

#include "variables/erlang_mixture.hpp"

#include <cmath>

#include "numerics/numbers/sum.hpp"
#include "numerics/special/poisson.hpp"

#include "numerics/inversion/regularity.hpp"

namespace qcore::detail {
namespace {

class ErlangMixture final : public TimeLaw {
 public:
  ErlangMixture(const Count& phases, double rate)
      : phases_(Access::share<CountLaw>(phases)), rate_(rate) {}

  Support support() const override { return {0, phases_->support().high == 0 ? 0 : infinity}; }

  /// E[N (N + 1) ... (N + order - 1)] / rate^order.
  Extended moment(std::size_t order) const override {
    std::vector<Extended> rising{1};  // that product, in powers of N
    for (std::size_t k = 0; k < order; ++k) {
      rising.emplace_back();
      for (std::size_t j = k + 1; j > 0; --j) {
        rising[j] = rising[j - 1] + rising[j] * static_cast<double>(k);
      }
      rising[0] = 0;
    }
    Extended total;
    for (std::size_t j = 1; j <= order; ++j) total += rising[j] * phases_->moment(j);
    return total / power(Extended(rate_), order);
  }

  /// From the cumulants, which combine as the moments do.
  Extended central_moment(std::size_t order) const override {
    const Extended mean = phases_->moment(1);
    const Extended spread = phases_->central_moment(2);
    const Extended unit = power(Extended(rate_), order);
    if (order == 2) return (mean + spread) / unit;
    const Extended third = phases_->central_moment(3);
    if (order == 3) return (2 * mean + 3 * spread + third) / unit;
    return (6 * mean + 11 * spread + 6 * third + phases_->central_moment(4) +
            3 * mean * (mean + 2 * spread)) /
           unit;
  }

  double probability(double x, Side side) const override {
    return over_poisson(rate_ * x,
                        [&](double m) { return phases_->probability_anywhere(m, side); });
  }

  Regularity regularity() const override { return {}; }
  double density(double x) const override {
    const double most = phases_->support().high;
    return rate_ *
           over_poisson(rate_ * x, [&](double m) { return m < most ? phases_->mass(m + 1) : 0; });
  }

  Transform transform(Complex s) const override {
    const Complex value = phases_->generating_function(rate_ / (rate_ + s));
    return {value, 1.0 - value};
  }

 private:
  /// E[probability(M)].
  template <class Probability>
  double over_poisson(double mean, const Probability& probability) const {
    // Forty standard deviations below its mean, M has no mass that a double can hold.
    const double least = mean < infinity ? mean - 40 * std::sqrt(mean) : infinity;
    if (phases_->probability_anywhere(least, Side::upper) == 0) return probability(infinity);
    Sum total;
    const double at_mode = std::exp(log_poisson(std::floor(mean), mean));
    walk_poisson(mean, static_cast<std::size_t>(mean), at_mode, [&](std::size_t m, double weight) {
      if (m % 65536 == 65535) check_interrupt();
      total += weight * probability(static_cast<double>(m));
      return weight > negligible * total.value() && weight > vanishing;
    });
    return total.value();
  }

  std::shared_ptr<const CountLaw> phases_;
  double rate_;
};

}  // namespace

Time erlang_mixture(const Count& phases, double rate) {
  return make<Time, ErlangMixture>(phases, rate);
}

}  // namespace qcore::detail
