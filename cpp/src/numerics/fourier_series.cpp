#include "numerics/fourier_series.hpp"

#include <cmath>
#include <numbers>

#include "numerics/cache.hpp"
#include "numerics/limits.hpp"
#include "numerics/special.hpp"

namespace qcore::detail {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
/// Kaiser's parameter: side lobes of about exp(-beta), which is rounding level.
constexpr double kaiser_beta = 33;
/// The error is judged by the difference from a filter this much narrower.
constexpr double narrower = 5.0 / 6;
/// At a jump J that difference has the amplitude J ln(6/5) / pi, and the error is J / 2. Kinks and
/// smooth functions need a smaller factor.
constexpr double safety = 9;

/// exp(at), in two halves. Far left of the axis it underflows, though its product with a sum does
/// not.
class Growth {
 public:
  Growth(BromwichLine line, double t) : half_(std::exp(line.abscissa * t / 2)) {}
  double operator*(double sum) const { return sum * half_ * half_; }

 private:
  double half_;
};

/// Kaiser's window on (from, to), at k + 1/2.
Vector kaiser_window(double from, double to, std::size_t terms) {
  Vector window(terms);
  for (std::size_t k = 0; k < terms; ++k) {
    const double u = 2 * (static_cast<double>(k) + 0.5 - from) / (to - from) - 1;
    if (std::abs(u) < 1) window[k] = bessel_i0(kaiser_beta * std::sqrt(1 - u * u));
  }
  return window;
}

/// Weights that fall from 1 at `from` to 0 at `to`.
Vector low_pass(double from, double to, std::size_t terms) {
  Vector weights = kaiser_window(from, to, terms);
  accumulate_tails(weights, 0.0);
  const double top = weights[0];
  for (double& weight : weights) weight /= top;
  return weights;
}

const Vector& filter_and_band(std::size_t terms) {
  static const Cache<std::size_t, Vector> filters;
  return filters.get(terms, [&] {
    // The slope needs about 90 terms to shut out the jump at t = 0. The rest pass unchanged.
    const auto to = static_cast<double>(terms);
    const double from = terms == first_terms ? to / 8 : to / 2;
    Vector weights = low_pass(from, to, terms);
    const Vector lesser = low_pass(narrower * from, narrower * to, terms);
    weights.resize(2 * terms);
    for (std::size_t k = 0; k < terms; ++k) weights[terms + k] = weights[k] - lesser[k];
    weights[0] = 0.5;  // the trapezoidal rule's end
    return weights;
  });
}

}  // namespace

int octave_of(double t) {
  int exponent = 0;
  return std::frexp(t, &exponent) == 0.5 ? exponent - 1 : exponent;
}

BromwichLine BromwichLine::for_octave(int octave, double damping, double shift) {
  const double period = std::ldexp(4.0, octave);
  return {shift + damping / period, period};
}

Complex BromwichLine::node(std::size_t k) const {
  return {abscissa, two_pi / period * static_cast<double>(k)};
}

FourierSeries::FourierSeries(BromwichLine line, const Complex* values, std::size_t terms,
                             std::size_t stride, double noise)
    : line_(line), terms_(terms), parts_(4 * terms) {
  const Vector& weights = filter_and_band(terms);
  // Values are taken over the period, which makes them of the function's own size.
  const double scale = 2 / line.period;
  double largest = 0;
  double total = 0;
  for (std::size_t k = 0; k < terms; ++k) {
    const Complex value = values[k * stride] * scale;
    for (std::size_t f = 0; f < 2; ++f) {
      parts_[2 * f * terms + k] = weights[f * terms + k] * value.real();
      parts_[(2 * f + 1) * terms + k] = weights[f * terms + k] * value.imag();
    }
    largest = std::max(largest, magnitude(value));
    total += magnitude(value);
  }
  // Independent errors add in squares, and this bounds the root of their sum.
  rounding_ = std::max(noise, 2 * epsilon) * std::sqrt(largest) * std::sqrt(total);
}

double FourierSeries::rounding_error(double t) const { return Growth(line_, t) * rounding_; }

Estimate FourierSeries::at(double t) const {
  const double angle = two_pi * (t / line_.period);
  const FilteredSums sums =
      kernels().filtered_sums(parts_.data(), terms_, std::cos(angle), std::sin(angle));
  // The modulus does not pass through zero with the phase, as the real part would.
  const double band = magnitude(Complex(sums.band_real, sums.band_imag));
  const Growth growth(line_, t);
  return {growth * sums.real, growth * (safety * band + rounding_)};
}

double oscillation_at(BromwichLine line, const Complex* values, std::size_t stride, double t) {
  static const Vector window = kaiser_window(0, first_terms, first_terms);
  const Complex turn = std::polar(1.0, two_pi * (t / line.period));
  Complex sum = 0;
  for (std::size_t k = first_terms; k-- > 0;) sum = sum * turn + window[k] * values[k * stride];
  return Growth(line, t) * (2 / line.period * std::abs(sum) / window[first_terms / 2]);
}

}  // namespace qcore::detail
