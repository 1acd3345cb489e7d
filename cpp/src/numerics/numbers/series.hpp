#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "numerics/numbers/extended.hpp"
#include "runtime/context.hpp"

namespace qcore::detail {

/// A truncated power series.
///
/// A result is as long as its longer operand, so a constant mixes with a series of any length.
/// All other series in one computation must have the same length.
template <class T>
class PowerSeries {
 public:
  PowerSeries(double constant = 0) : terms_{T(constant)} {}
  explicit PowerSeries(std::vector<T> terms) : terms_(std::move(terms)) {}

  /// constant + slope x, up to x^order.
  [[nodiscard]] static PowerSeries line(T constant, T slope, std::size_t order) {
    std::vector<T> terms(order + 1);
    terms[0] = constant;
    if (order > 0) terms[1] = slope;
    return PowerSeries(std::move(terms));
  }

  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  [[nodiscard]] std::span<const T> terms() const { return terms_; }
  [[nodiscard]] T operator[](std::size_t k) const { return k < size() ? terms_[k] : T(); }

  [[nodiscard]] PowerSeries with_constant(T constant) const {
    PowerSeries result = *this;
    result.terms_[0] = constant;
    return result;
  }
  /// (f(x) - f(0)) / x, which is one term shorter.
  [[nodiscard]] PowerSeries lowered() const {
    return PowerSeries(std::vector<T>(terms_.begin() + 1, terms_.end()));
  }
  /// f'(x), which is one term shorter.
  [[nodiscard]] PowerSeries derivative() const {
    PowerSeries result = lowered();
    for (std::size_t k = 0; k < result.size(); ++k) result.terms_[k] *= static_cast<double>(k + 1);
    return result;
  }
  [[nodiscard]] PowerSeries truncated(std::size_t order) const {
    std::vector<T> terms = terms_;
    terms.resize(order + 1);
    return PowerSeries(std::move(terms));
  }
  [[nodiscard]] PowerSeries scaled(T factor) const {
    PowerSeries result = *this;
    for (T& term : result.terms_) term = term * factor;
    return result;
  }

  /// f(g(x) - g(0)): this series is the expansion of f about g(0).
  [[nodiscard]] PowerSeries compose(const PowerSeries& inner) const {
    const PowerSeries step = inner.with_constant(T());
    PowerSeries result;
    for (std::size_t k = inner.size(); k-- > 0;) {
      // k more factors of `step` follow, so the last k terms cannot reach the result.
      result = product(result, step, inner.size() - k);
      result.terms_[0] += (*this)[k];
      check_interrupt();
    }
    return result;
  }

  PowerSeries operator-() const { return scaled(T(-1.0)); }
  PowerSeries& operator+=(const PowerSeries& other) {
    if (size() < other.size()) terms_.resize(other.size());
    for (std::size_t k = 0; k < other.size(); ++k) terms_[k] += other.terms_[k];
    return *this;
  }
  PowerSeries& operator-=(const PowerSeries& other) { return *this += -other; }
  PowerSeries& operator*=(const PowerSeries& other) { return *this = *this * other; }

  friend PowerSeries operator+(PowerSeries a, const PowerSeries& b) { return std::move(a += b); }
  friend PowerSeries operator-(PowerSeries a, const PowerSeries& b) { return std::move(a -= b); }
  friend PowerSeries operator*(const PowerSeries& a, double b) { return a.scaled(T(b)); }
  friend PowerSeries operator*(double a, const PowerSeries& b) { return b.scaled(T(a)); }
  friend PowerSeries operator*(const PowerSeries& a, const PowerSeries& b) {
    return product(a, b, std::max(a.size(), b.size()));
  }
  friend PowerSeries operator/(const PowerSeries& a, const PowerSeries& b) {
    std::vector<T> terms(std::max(a.size(), b.size()));
    for (std::size_t k = 0; k < terms.size(); ++k) {
      T rest = a[k];
      for (std::size_t j = 1; j <= k && j < b.size(); ++j) rest -= b.terms_[j] * terms[k - j];
      terms[k] = rest / b.terms_[0];
    }
    return PowerSeries(std::move(terms));
  }

 private:
  static PowerSeries product(const PowerSeries& a, const PowerSeries& b, std::size_t length) {
    std::vector<T> terms(length);
    for (std::size_t i = 0; i < std::min(a.size(), length); ++i) {
      const std::size_t count = std::min(b.size(), length - i);
      for (std::size_t j = 0; j < count; ++j) terms[i + j] += a.terms_[i] * b.terms_[j];
    }
    return PowerSeries(std::move(terms));
  }

  std::vector<T> terms_;
};

/// The series that carries moments.
///
/// A time's transform is expanded in u = -s, with terms E[T^k] / k!. A count's is expanded in
/// w = z - 1, with terms E[C(N, k)]. Every term is then positive, and nothing cancels.
using Series = PowerSeries<Extended>;

/// For code that takes a series or a plain number alike.
template <class Number>
[[nodiscard]] bool is_zero(const Number& term) {
  return term == Number();
}
[[nodiscard]] inline bool is_zero(const Series& term) {
  return std::ranges::all_of(term.terms(), &Extended::is_zero);
}

}  // namespace qcore::detail
