#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace qcore::detail {

/// A double with a 64-bit exponent. Moments pass through 1e1000 on their way to a modest ratio.
///
/// Zero times infinity is zero, as it is in an expectation.
class Extended {
 public:
  Extended(double value = 0, std::int64_t exponent = 0) : mantissa_(value), exponent_(exponent) {
    const double size = std::abs(value);
    if (size > 0x1p400 || size < 0x1p-400) normalize();
  }

  [[nodiscard]] static Extended exp(double x) {
    if (std::abs(x) < 700 || !(std::abs(x) < 1e17)) return std::exp(x);
    const double twos = std::round(x / std::numbers::ln2);
    constexpr double rest_of_ln2 = 2.3190468138462996e-17;
    const double rest = std::fma(-twos, std::numbers::ln2, x) - twos * rest_of_ln2;
    return {std::exp(rest), static_cast<std::int64_t>(twos)};
  }

  /// The nearest double: infinite or zero if out of range.
  [[nodiscard]] double value() const { return shifted(mantissa_, exponent_); }
  [[nodiscard]] double log() const {
    return std::log(mantissa_) + static_cast<double>(exponent_) * std::numbers::ln2;
  }
  [[nodiscard]] bool is_finite() const { return std::isfinite(mantissa_); }
  [[nodiscard]] bool is_zero() const { return mantissa_ == 0; }

  Extended operator-() const { return {-mantissa_, exponent_}; }
  Extended& operator+=(Extended other) { return *this = *this + other; }
  Extended& operator-=(Extended other) { return *this = *this - other; }
  Extended& operator*=(Extended other) { return *this = *this * other; }
  Extended& operator/=(Extended other) { return *this = *this / other; }

  friend Extended operator+(Extended a, Extended b) {
    if (a.exponent_ == b.exponent_) return {a.mantissa_ + b.mantissa_, a.exponent_};
    if (a.is_zero()) return b;
    if (b.is_zero()) return a;
    if (a.exponent_ < b.exponent_) std::swap(a, b);
    return {a.mantissa_ + shifted(b.mantissa_, b.exponent_ - a.exponent_), a.exponent_};
  }
  friend Extended operator-(Extended a, Extended b) { return a + -b; }
  friend Extended operator*(Extended a, Extended b) {
    if (a.is_zero() || b.is_zero()) return {};
    return {a.mantissa_ * b.mantissa_, a.exponent_ + b.exponent_};
  }
  friend Extended operator/(Extended a, Extended b) {
    return {a.mantissa_ / b.mantissa_, a.exponent_ - b.exponent_};
  }
  friend bool operator<(Extended a, Extended b) { return (a - b).mantissa_ < 0; }
  friend bool operator>(Extended a, Extended b) { return b < a; }

  friend Extended abs(Extended a) { return {std::abs(a.mantissa_), a.exponent_}; }
  friend Extended sqrt(Extended a) {
    const std::int64_t half = a.exponent_ / 2;
    return {std::sqrt(shifted(a.mantissa_, a.exponent_ - 2 * half)), half};
  }

 private:
  static double shifted(double mantissa, std::int64_t exponent) {
    if (exponent == 0) return mantissa;
    return std::ldexp(mantissa, static_cast<int>(std::clamp<std::int64_t>(exponent, -3000, 3000)));
  }

  void normalize() {
    if (is_zero() || !is_finite()) {
      exponent_ = 0;
      return;
    }
    int twos = 0;
    mantissa_ = std::frexp(mantissa_, &twos);
    exponent_ += twos;
  }

  double mantissa_;
  std::int64_t exponent_;
};

/// base^exponent by squaring, for any number type.
template <class Number>
[[nodiscard]] Number power(Number base, std::size_t exponent) {
  Number result(1.0);
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * base;
    if (exponent > 1) base = base * base;
  }
  return result;
}

[[nodiscard]] inline Extended factorial(std::size_t n) {
  Extended product = 1;
  for (std::size_t k = 2; k <= n; ++k) product *= static_cast<double>(k);
  return product;
}

}  // namespace qcore::detail
