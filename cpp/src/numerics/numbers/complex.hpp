#pragma once

// Complex functions that the standard library lacks, or that it computes with needless care.

#include <cmath>
#include <complex>

#include "runtime/limits.hpp"

namespace qcore::detail {

using Complex = std::complex<double>;

/// |Re z| + |Im z|: a cheap size, for comparisons.
[[nodiscard]] inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }
[[nodiscard]] inline double magnitude(double x) { return std::abs(x); }

[[nodiscard]] inline bool is_finite(Complex z) { return std::isfinite(magnitude(z)); }

/// 1 / z with one real division, where the general quotient takes three in a row.
[[nodiscard]] inline Complex reciprocal(Complex z) {
  const double square = z.real() * z.real() + z.imag() * z.imag();
  return square > 1e-290 && square < 1e290 ? std::conj(z) * (1 / square) : 1.0 / z;
}

/// A transform E[exp(-sT)] beside its complement, each with its own relative accuracy.
struct Transform {
  Complex value;
  Complex complement;
};

/// What a transform is where it diverges.
inline const Transform divergent{infinity, -infinity};

/// Takes a value near 1 from its complement. Powers multiply the rounding error of such a value,
/// which its complement does not have.
[[nodiscard]] inline Transform from_small_complement(Transform one) {
  if (magnitude(one.complement) < 0.5) one.value = 1.0 - one.complement;
  return one;
}

/// The transform of the sum of two independent times.
[[nodiscard]] inline Transform operator*(Transform a, Transform b) {
  return {a.value * b.value, a.complement + a.value * b.complement};
}

/// The transform of the sum of n independent copies.
[[nodiscard]] inline Transform repeated(Transform one, std::size_t n) {
  if (n == 1) return one;
  Transform result{1.0, 0.0};
  for (; n > 0; n /= 2) {
    if (n % 2 == 1) result = result * one;
    one = from_small_complement(one * one);
  }
  return result;
}

/// exp(-z) and 1 - exp(-z): the transform of a constant delay d, at z = s d.
[[nodiscard]] inline Transform delay_transform(Complex z) {
  const double size = std::exp(-z.real());
  if (size == 0) return {0.0, 1.0};
  const double sine = std::sin(z.imag() / 2);
  const double cosine = std::cos(z.imag() / 2);
  const double versine = 2 * sine * sine;
  const double imaginary = 2 * size * sine * cosine;
  const double loss = std::abs(z.real()) < 0.5 ? -std::expm1(-z.real()) : 1 - size;
  return {{size * (1 - versine), -imaginary}, {loss + size * versine, imaginary}};
}

/// exp(-z) - 1 + z.
[[nodiscard]] inline Complex delay_remainder(Complex z) {
  if (magnitude(z) > 0.5) return z - delay_transform(z).complement;
  Complex series = 1;
  for (int k = 17; k >= 3; --k) series = 1.0 - z * series / static_cast<double>(k);
  return 0.5 * z * z * series;
}

/// log(1 + z).
[[nodiscard]] inline Complex log1p(Complex z) {
  const double x = z.real();
  const double y = z.imag();
  const double square = (1 + x) * (1 + x) + y * y;
  const bool is_in_range = square > 1e-290 && square < 1e290;  // `hypot` costs as much as the rest
  const double modulus = magnitude(z) < 0.5 ? 0.5 * std::log1p(x * (2 + x) + y * y)
                         : is_in_range      ? 0.5 * std::log(square)
                                            : std::log(std::hypot(1 + x, y));
  return {modulus, std::atan2(y, 1 + x)};
}

}  // namespace qcore::detail
