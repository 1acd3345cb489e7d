#pragma once

// Operations on sequences of coefficients. A sequence is zero past its last stored term.

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "numerics/complex.hpp"
#include "numerics/context.hpp"
#include "numerics/simd/kernels.hpp"

namespace qcore::detail {

using Vector = std::vector<double>;

/// The next multiple of the widest vector.
[[nodiscard]] constexpr std::size_t padded(std::size_t size) {
  return (size + lanes - 1) / lanes * lanes;
}

template <class Number>
[[nodiscard]] Number term_at(const std::vector<Number>& terms, std::size_t k) {
  return k < terms.size() ? terms[k] : Number();
}

/// At most the first `size` terms.
template <class Number>
[[nodiscard]] std::span<const Number> first(const std::vector<Number>& terms, std::size_t size) {
  return {terms.data(), std::min(size, terms.size())};
}

/// Drops the last terms while they are at most `floor` in size.
template <class Number>
void trim(std::vector<Number>& terms, double floor) {
  while (!terms.empty() && magnitude(terms.back()) <= floor) terms.pop_back();
}

/// Replaces each term by the sum of itself, all later terms and `beyond`.
template <class Number>
void accumulate_tails(std::vector<Number>& terms, Number beyond) {
  for (std::size_t k = terms.size(); k-- > 0;) terms[k] = beyond += terms[k];
}

/// The polynomial with these coefficients, at `point`.
template <class Number, class Coefficient>
[[nodiscard]] Number polynomial_at(const std::vector<Coefficient>& terms, const Number& point) {
  Number value{};
  for (std::size_t k = terms.size(); k-- > 0;) value = value * point + terms[k];
  return value;
}

/// The first `size` terms of the product of two polynomials, or all of them if they are fewer.
[[nodiscard]] Vector convolve(std::span<const double> a, std::span<const double> b,
                              std::size_t size);

template <class Number, class Coefficient>
[[nodiscard]] std::vector<Number> convolve(const std::vector<Number>& a,
                                           const std::vector<Coefficient>& b, std::size_t size) {
  if (a.empty() || b.empty()) return {};
  std::vector<Number> product(std::min(size, a.size() + b.size() - 1));
  for (std::size_t i = 0; i < std::min(a.size(), product.size()); ++i) {
    const std::size_t count = std::min(b.size(), product.size() - i);
    for (std::size_t j = 0; j < count; ++j) product[i + j] += a[i] * b[j];
    if (i % 256 == 255 || count > 65536) check_interrupt();
  }
  return product;
}

[[nodiscard]] inline Vector convolve(const Vector& a, const Vector& b, std::size_t size) {
  return convolve(std::span(a), std::span(b), size);
}

/// The tails q[k] = c[k] + c[k + 1] x + c[k + 2] x^2 + ..., for k <= size, of a power series whose
/// whole sum is `value`: the coefficients of its quotient by (z - x).
///
/// Working up from `value` divides errors by x at each step, and working down from the last term
/// multiplies them by x but leaves out the later terms. Each q[k] comes from the way with the
/// smaller error bound. `omitted` bounds the q[k] that those later terms make.
struct TailQuotients {
  std::vector<Complex> tails;
  double error;  ///< a bound on the absolute error of tails[size]
};

[[nodiscard]] TailQuotients tail_quotients(std::span<const Complex> terms, double omitted,
                                           Complex x, Complex value, std::size_t size);

/// For a caller that has only a `guess` at `omitted`. Small last terms may be the start of a rise,
/// and then the sum misses its `value` by more than rounding, and the result is infinite.
[[nodiscard]] double checked_omission(std::span<const Complex> terms, double guess, Complex x,
                                      Complex value);

/// How many terms `tail_quotients` needs to reach rounding level, if they are at most 1 in size.
[[nodiscard]] std::size_t terms_for_quotients(Complex x, std::size_t size);

}  // namespace qcore::detail
