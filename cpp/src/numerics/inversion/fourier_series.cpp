#include "numerics/inversion/fourier_series.hpp"

#include <cmath>
#include <numbers>

#include "numerics/inversion/kaiser.hpp"
#include "numerics/inversion/sampled_transform.hpp"
#include "runtime/cache.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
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

BromwichLine BromwichLine::for_octave(int octave, double damping, double shift) {
  const double period = end_of_octave(octave + 2);
  return {shift + damping / period, period};
}

Complex BromwichLine::node(std::size_t k) const {
  return {abscissa, two_pi / period * static_cast<double>(k)};
}

std::span<const double> series_filter(std::size_t terms) {
  return first(filter_and_band(terms), terms);
}

double rounding_bound(TermSizes sizes, double noise) {
  return std::max(noise, 2 * epsilon) * std::sqrt(sizes.largest) * std::sqrt(sizes.total);
}

FourierSeries::FourierSeries(BromwichLine line, const Complex* values, std::size_t terms,
                             std::size_t stride, double noise)
    : line_(line), terms_(terms), parts_(4 * terms) {
  for (std::size_t k = 0; k < terms; ++k) {
    parts_[k] = values[k * stride].real();
    parts_[terms + k] = values[k * stride].imag();
  }
  filter(parts_.data(), noise);
}

FourierSeries::FourierSeries(BromwichLine line, const NodeValues& values, double noise)
    : line_(line), terms_(first_terms), parts_(4 * first_terms) {
  filter(values.data(), noise);
}

void FourierSeries::filter(const double* terms, double noise) {
  // Values are taken over the period, which makes them of the function's own size.
  const TermSizes sizes = kernels().filter_terms(filter_and_band(terms_).data(), terms_,
                                                 2 / line_.period, terms, parts_.data());
  rounding_ = rounding_bound(sizes, noise);
}

double FourierSeries::rounding_error(double t) const { return Growth(line_, t) * rounding_; }

Estimate FourierSeries::at(double t) const {
  const double angle = two_pi * (t / line_.period);
  const Growth growth(line_, t);
  const FilteredSums sums = kernels().filtered_sums(parts_.data(), terms_, angle);
  // The modulus does not pass through zero with the phase, as the real part would.
  const double band = magnitude(Complex(sums.band_real, sums.band_imag));
  return {growth * sums.real, growth * (safety * band + rounding_)};
}

double oscillation_at(BromwichLine line, const Complex* values, std::size_t stride, double t,
                      std::size_t count) {
  static const Cache<std::size_t, Vector> windows;
  const Vector& window =
      windows.get(count, [&] { return kaiser_window(0, static_cast<double>(count), count); });
  const Complex turn = std::polar(1.0, two_pi * (t / line.period));
  Complex sum = 0;
  for (std::size_t k = count; k-- > 0;) sum = sum * turn + window[k] * values[k * stride];
  return Growth(line, t) * (2 / line.period * std::abs(sum));
}

}  // namespace qcore::detail
