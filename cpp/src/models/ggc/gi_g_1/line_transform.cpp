#include "models/ggc/gi_g_1/line_transform.hpp"

#include "numerics/inversion/regularity.hpp"

namespace qcore::detail::ggc {
namespace {

/// Multiply-adds of a transform that comes from quadrature, above those of any closed form.
constexpr double costly_transform = 2000;
/// Below this many inverse means there are few nodes, and the complement needs its own digits.
constexpr double least_fitted_frequency = 16;
/// The noise of such a transform, beside its largest value there and on the whole line.
constexpr double relative_fit_error = 1e-13;
constexpr double absolute_fit_error = epsilon;

}  // namespace

LineTransform::LineTransform(std::shared_ptr<const InputLaw> law, double abscissa)
    : law_(std::move(law)), abscissa_(abscissa), lowest_(infinity) {
  const Regularity own = law_->regularity();
  if (!own.rough && own.cost >= costly_transform && law_->mean() < infinity) {
    lowest_ = std::max(least_fitted_frequency / law_->mean(), 4 * std::abs(abscissa));
  }
}

std::optional<LineTransform::Fit> LineTransform::fit(double low, double high) const {
  std::array<double, Chebyshev::points> real{};
  std::array<double, Chebyshev::points> imag{};
  Chebyshev::nodes({low, high}, imag);
  double largest = 0;
  for (std::size_t i = 0; i < imag.size(); ++i) {
    const Complex value = law_->transform({abscissa_, imag[i]}).value;
    real[i] = value.real();
    imag[i] = value.imag();
    largest = std::max(largest, magnitude(value));
  }
  const Fit made{{{low, high}, real}, {{low, high}, imag}};
  const std::size_t last = Chebyshev::points - 3;
  const double error = made.real.size_from(last) + made.imag.size_from(last);
  const double floor = absolute_fit_error * law_->transform(abscissa_).value.real();
  if (largest < 0.5 && error <= relative_fit_error * largest + floor) return made;
  return {};
}

Transform LineTransform::operator()(Complex s) const {
  const double frequency = std::abs(s.imag());
  if (s.real() != abscissa_ || !(frequency >= lowest_)) return law_->transform(s);
  const auto half = static_cast<int>(2 * std::log2(frequency / lowest_));
  const auto edge = [&](int k) { return lowest_ * std::exp2(k / 2.0); };
  const std::optional<Fit>& known =
      halves_.get(half, [&] { return fit(edge(half), edge(half + 1)); });
  if (!known) return law_->transform(s);
  const Complex value(known->real(frequency), std::copysign(1, s.imag()) * known->imag(frequency));
  return {value, 1.0 - value};
}

}  // namespace qcore::detail::ggc
