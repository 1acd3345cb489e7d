#include "distributions/input_law.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "numerics/special.hpp"

namespace qcore::detail {
namespace {

/// Sums of times with a greater cv than this are smooth by the time that a series could miss it.
constexpr double peaked_cv = 0.45;
constexpr int scan_points = 384;
/// A weaker echo than this has died out after ten services.
constexpr double least_echo = 0.12;
constexpr std::size_t most_periods = 3;

}  // namespace

std::optional<double> InputLaw::constant() const {
  const Support range = support();
  if (range.low == range.high) return range.low;
  return {};
}

Complex InputLaw::log_transform(Complex s) const {
  const Transform plain = transform(s);
  return magnitude(plain.complement) < 0.5 ? log1p(-plain.complement) : std::log(plain.value);
}

Series InputLaw::moment_series(std::size_t order) const {
  std::vector<Wide> terms(order + 1, 1);
  Wide divisor = 1;
  for (std::size_t k = 1; k <= order; ++k) {
    divisor *= static_cast<double>(k);
    terms[k] = moment(k) / divisor;
  }
  return Series(std::move(terms));
}

Texture InputLaw::texture() const {
  Texture texture{.rough = !edges().empty()};
  if (mean_ > 0 && sqrt(central_moment(2)) < peaked_cv * mean_) texture.periods = {mean_};
  return texture;
}

Vector InputLaw::scan_periods() const {
  if (!(mean_ > 0 && mean_ < infinity)) return {};
  // Sums bunch at a frequency where the transform comes back to the positive real axis.
  const auto at = [&](double frequency) { return transform({0, frequency}).value; };
  const double step = 0.25 / mean_;
  std::vector<std::pair<double, double>> echoes;  // strength, period
  Complex previous = at(step);
  for (int j = 2; j <= scan_points; ++j) {
    const Complex current = at(j * step);
    if (previous.imag() > 0 && current.imag() <= 0 && current.real() > least_echo) {
      const double frequency = find_crossing([&](double w) { return at(w).imag(); }, (j - 1) * step,
                                             j * step, previous.imag(), current.imag(), 1e-12);
      // Of echoes that are equally strong, the first is the fundamental.
      echoes.emplace_back(at(frequency).real() - 1e-6 * j, 2 * std::numbers::pi / frequency);
    }
    previous = current;
  }
  std::ranges::sort(echoes, std::greater());
  Vector periods;
  for (const auto& echo : first(echoes, most_periods)) periods.push_back(echo.second);
  return periods;
}

}  // namespace qcore::detail
