// De Hoog, Knight and Stokes, "An improved method for numerical inversion of Laplace transforms".
// The Fourier series is a power series in exp(2 pi i t / period), and is summed as a continued
// fraction whose coefficients do not depend on t.

#include <cmath>
#include <numbers>

#include "numerics/inversion/general/methods.hpp"
#include "numerics/inversion/sampling.hpp"

namespace qcore::detail {
namespace {

/// The d of d[0] / (1 + d[1] z / (1 + d[2] z / ...)), by the quotient-difference algorithm.
std::vector<Complex> continued_fraction(std::span<const Complex> values) {
  std::vector<Complex> fraction{values[0] / 2.0};
  std::vector<Complex> quotients(values.size() - 1);
  for (std::size_t i = 0; i < quotients.size(); ++i) {
    quotients[i] = values[i + 1] / (i == 0 ? fraction[0] : values[i]);
  }
  std::vector<Complex> differences(values.size());
  for (std::size_t size = quotients.size(); size >= 2; size -= 2) {
    for (std::size_t i = 0; i + 1 < size; ++i) {
      differences[i] = quotients[i + 1] - quotients[i] + differences[i + 1];
    }
    for (const Complex next : {quotients[0], differences[0]}) {
      // A division by zero means that the fraction so far is exact, as for a zero transform.
      if (!is_finite(next)) return fraction;
      fraction.push_back(-next);
    }
    for (std::size_t i = 0; i + 2 < size; ++i) {
      quotients[i] = quotients[i + 1] * differences[i + 1] / differences[i];
    }
  }
  return fraction;
}

Complex fraction_at(const std::vector<Complex>& d, Complex z) {
  std::size_t k = d.size() - 1;
  Complex tail = 0;
  if (k >= 2) {
    // Their estimate of the remainder: the last two coefficients, repeated for ever.
    const Complex half = 0.5 * (1.0 + (d[k - 1] - d[k]) * z);
    tail = half * (std::sqrt(1.0 + d[k] * z / (half * half)) - 1.0);
    --k;
  }
  for (; k > 0; --k) tail = d[k] * z / (1.0 + tail);
  return d[0] / (1.0 + tail);
}

}  // namespace

Vector dehoog_inverse(const ComplexFunction& transform, std::span<const double> times,
                      const std::map<int, BromwichLine>& lines, std::size_t order) {
  const std::size_t terms = 2 * order + 1;
  std::map<int, std::vector<Complex>> fractions;
  for (const double t : times) fractions[octave_of(t)];
  std::vector<Complex> points;
  for (const auto& [octave, fraction] : fractions) {
    append_nodes(lines.at(octave), 0, terms, points);
  }
  const std::vector<Complex> values = sample(transform, points);
  std::span<const Complex> rest = values;
  for (auto& [octave, fraction] : fractions) {
    fraction = continued_fraction(rest.first(terms));
    rest = rest.subspan(terms);
  }
  Vector inverse;
  for (const double t : times) {
    check_interrupt();
    const BromwichLine& line = lines.at(octave_of(t));
    const Complex z = std::polar(1.0, 2 * std::numbers::pi * (t / line.period));
    const double sum = fraction_at(fractions[octave_of(t)], z).real();
    inverse.push_back(std::exp(line.abscissa * t) * (2 * sum / line.period));
  }
  return inverse;
}

}  // namespace qcore::detail
