#pragma once

// Operations on sequences of coefficients. A sequence is zero past its last stored term.

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "numerics/numbers/complex.hpp"
#include "numerics/simd/kernels.hpp"
#include "runtime/context.hpp"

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

/// y[k] += factor x[k].
template <class Number, class Factor, class Term>
void add_scaled(Number* y, const Factor& factor, std::span<const Term> x) {
  if constexpr (std::is_same_v<Number, double>) {
    kernels().add_scaled(y, factor, x.data(), x.size());
  } else {
    for (std::size_t k = 0; k < x.size(); ++k) y[k] += factor * x[k];
  }
}

/// y[shift + k] += factor x[k], with y grown to fit.
template <class Number>
void add_to(std::vector<Number>& y, std::type_identity_t<std::span<const Number>> x,
            double factor = 1, std::size_t shift = 0) {
  if (x.empty()) return;
  y.resize(std::max(y.size(), shift + x.size()));
  add_scaled(y.data() + shift, factor, x);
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
