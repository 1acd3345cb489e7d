#include <cmath>

#include "distributions/counts/panjer.hpp"
#include "numerics/special/special.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

class DeterministicLaw final : public InputLaw {
 public:
  explicit DeterministicLaw(double value) : InputLaw(value), value_(value) {}

  Extended moment(std::size_t order) const override { return power(Extended(value_), order); }
  Extended central_moment(std::size_t /*order*/) const override { return 0; }
  Support support() const override { return {value_, value_}; }
  std::vector<Atom> atoms() const override { return {{value_, 1}}; }
  std::span<const double> edges() const override { return {&value_, value_ > 0 ? 1U : 0U}; }

  double probability(double x, Side side) const override {
    return (x >= value_) == (side == Side::lower) ? 1 : 0;
  }
  double quantile(double /*p*/, Side /*side*/) const override { return value_; }
  double density(double /*x*/) const override { return 0; }

  double integrated_sf(double x, Side side) const override {
    return side == Side::lower ? std::min(x, value_) : std::max(value_ - x, 0.0);
  }
  double damped_cdf(double rate, double x) const override {
    return x >= value_ ? std::exp(-rate * value_) : 0;
  }

  Transform transform(Complex s) const override { return delay_transform(s * value_); }
  Complex log_transform(Complex s) const override { return -s * value_; }
  Complex transform_remainder(Complex s) const override { return delay_remainder(s * value_); }

  std::optional<double> gamma_scale() const override { return 0; }

  ArrivalCounts counts(double rate, std::size_t size, std::size_t /*bias*/) const override {
    return panjer_counts(poisson(rate), rate * value_, size,
                         [&] { return gamma_p(static_cast<double>(size), rate * value_); });
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    return panjer_terms<Complex>({-(s + rate) * value_, 0, rate * value_}, size, floor);
  }

 private:
  Panjer<double> poisson(double rate) const { return {-rate * value_, 0, rate * value_}; }

  double value_;
};

}  // namespace

Deterministic::Deterministic(double value)
    : Distribution(std::make_shared<DeterministicLaw>(check_nonnegative("value", value))) {}

}  // namespace qcore
