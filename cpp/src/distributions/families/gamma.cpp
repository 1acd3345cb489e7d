// The gamma family, with the exponential and Erlang laws.

#include <cmath>
#include <stdexcept>

#include "distributions/counts/panjer.hpp"
#include "distributions/phase_representation.hpp"
#include "numerics/special/logarithms.hpp"
#include "numerics/special/special.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

/// Whole shapes up to this are raised by multiplication, which beats a logarithm.
constexpr std::size_t few_phases = 32;
/// Boost's incomplete gamma function is sound up to here.
constexpr double max_shape = 1e10;
/// A shape this near a whole number, in relative terms, is that number. From a cv of 1 / sqrt(k) it
/// carries six half-units of rounding, and this leaves room for a few more operations.
constexpr double shape_rounding = 8 * epsilon;

class GammaLaw final : public InputLaw {
 public:
  GammaLaw(double shape, double scale) : InputLaw(shape * scale), shape_(shape), scale_(scale) {
    if (shape > max_shape) refuse("shape", "at most 1e10 (use Deterministic)", shape);
    check_positive("the mean", mean());
  }

  double shape() const { return shape_; }
  double scale() const { return scale_; }

  Extended moment(std::size_t order) const override {
    Extended product = mean();
    for (std::size_t k = 1; k < order; ++k) {
      product *= Extended(shape_ + static_cast<double>(k)) * scale_;
    }
    return product;
  }

  Extended central_moment(std::size_t order) const override {
    const double factor = order == 2 ? 1 : order == 3 ? 2 : 3 * shape_ + 6;
    return factor * shape_ * power(Extended(scale_), order);
  }

  double probability(double x, Side side) const override {
    return side == Side::lower ? gamma_p(shape_, x / scale_) : gamma_q(shape_, x / scale_);
  }

  double quantile(double p, Side side) const override {
    return scale_ * (side == Side::lower ? gamma_p_inverse(shape_, p) : gamma_q_inverse(shape_, p));
  }

  double density(double x) const override {
    if (x / scale_ == 0 && shape_ < 1) return infinity;
    return gamma_density(shape_, x / scale_) / scale_;
  }

  double log_probability(double x, Side side) const override {
    return (side == Side::lower ? log_gamma_p : log_gamma_q)(shape_, x / scale_);
  }

  double log_density(double x) const override {
    return log_gamma_density(shape_, x / scale_) - std::log(scale_);
  }

  double integrated_sf(double x, Side side) const override {
    const double y = x / scale_;
    if (side == Side::lower) return mean() * gamma_p(shape_ + 1, y) + x * gamma_q(shape_, y);
    return std::max(mean() * gamma_q(shape_ + 1, y) - x * gamma_q(shape_, y), 0.0);
  }

  double damped_cdf(double rate, double x) const override {
    return transform(rate).value.real() * gamma_p(shape_, x / scale_ + x * rate);
  }

  Transform transform(Complex s) const override {
    const Complex z = s * scale_;
    if (z.real() <= -1) return divergent;
    if (!is_whole(shape_, 1, few_phases)) return delay_transform(shape_ * log1p(z));
    const Complex phase = reciprocal(1.0 + z);
    if (shape_ > 4) return repeated({phase, z * phase}, static_cast<std::size_t>(shape_));
    // 1 - phase^k = z (phase + ... + phase^k)
    Complex value = phase;
    Complex sum = phase;
    for (int k = 1; k < shape_; ++k) sum += value *= phase;
    return {value, z * sum};
  }

  Complex log_transform(Complex s) const override {
    return s.real() * scale_ <= -1 ? infinity : -shape_ * log1p(s * scale_);
  }

  Complex transform_remainder(Complex s) const override {
    const Complex z = s * scale_;
    if (magnitude(z) * std::max(shape_, 1.0) > 0.25) return s * mean() - transform(s).complement;
    Complex term = shape_ * z;
    Complex sum = 0;
    for (double k = 1; magnitude(term) > epsilon / 4 * magnitude(sum); ++k) {
      term *= z * ((shape_ + k) / (k + 1));
      sum += term;
      term = -term;
    }
    return sum;
  }

  std::optional<double> gamma_scale() const override { return scale_; }

  ArrivalCounts counts(double rate, std::size_t size, std::size_t bias) const override {
    const double shape = shape_ + static_cast<double>(bias);
    const Panjer<double> law = negative_binomial(shape, rate);
    return panjer_counts(law, rate * scale_ * shape, size, [&] {
      return beta_p(static_cast<double>(size), shape, law.a, 1 / (1 + rate * scale_));
    });
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    const Complex z = (s + rate) * scale_;
    const Complex a = rate * scale_ / (1.0 + z);
    return panjer_terms<Complex>({-shape_ * log1p(z), a, a * shape_}, size, floor);
  }

  std::shared_ptr<const PhaseRepresentation> phase_type() const override {
    const double whole = std::round(shape_);
    if (std::abs(shape_ - whole) > shape_rounding * whole) return {};
    const double rate = whole / shape_ / scale_;
    const auto made = std::make_shared<PhaseRepresentation>();
    const std::size_t phases = made->phases = static_cast<std::size_t>(whole);
    if (phases > most_stored_phases) return made;
    made->initial.resize(phases);
    made->chain = {Vector(phases * phases), Vector(phases)};
    made->initial.front() = 1;
    for (std::size_t i = 1; i < phases; ++i) made->chain.moves[(i - 1) * phases + i] = rate;
    made->chain.exits.back() = rate;
    return made;
  }

 private:
  Panjer<double> negative_binomial(double shape, double rate) const {
    const double y = rate * scale_;
    const double a = y / (1 + y);
    return {-shape * std::log1p(y), a, a * shape};
  }

  double shape_;
  double scale_;
};

std::shared_ptr<const Law> erlang(double phases, MeanOrRate scale) {
  if (scale.mean.has_value() == scale.rate.has_value()) {
    throw std::invalid_argument("give exactly one of mean and rate");
  }
  return std::make_shared<GammaLaw>(phases, scale.mean
                                                ? check_positive("mean", *scale.mean) / phases
                                                : 1 / check_positive("rate", scale.rate.value()));
}

std::shared_ptr<const Law> checked_gamma(double shape, double scale) {
  check_positive("shape", shape);
  return std::make_shared<GammaLaw>(shape, check_positive("scale", scale));
}

}  // namespace

Exponential::Exponential(MeanOrRate scale) : Distribution(erlang(1, scale)) {}

Erlang::Erlang(Whole k, MeanOrRate scale)
    : Distribution(erlang(static_cast<double>(check_whole("k", k, 1, 1'000'000'000)), scale)) {}

Gamma::Gamma(double shape, double scale) : Distribution(checked_gamma(shape, scale)) {}

Gamma Gamma::from_moments(double mean, double cv) {
  check_positive("mean", mean);
  if (!(cv >= 1e-5 && cv <= 1e100)) refuse("cv", "between 1e-5 and 1e100", cv);
  return {std::min(1 / (cv * cv), max_shape), mean * cv * cv};
}

double Gamma::shape() const { return Access::law<GammaLaw>(*this).shape(); }
double Gamma::scale() const { return Access::law<GammaLaw>(*this).scale(); }

}  // namespace qcore
