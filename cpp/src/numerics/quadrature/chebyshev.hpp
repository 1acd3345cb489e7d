#pragma once

#include <array>
#include <span>

#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail {

/// A polynomial on an interval, in the Chebyshev basis.
class Chebyshev {
 public:
  /// Samples that determine one polynomial. Their degree resolves x^-4 on an octave.
  static constexpr std::size_t points = 25;

  /// Where to sample, ascending: the extrema of the last basis polynomial, with both ends moved
  /// just inside, so that a jump or a pole at an end goes unseen.
  static void nodes(Interval interval, std::span<double> out);

  Chebyshev(Interval interval, double constant) : interval_(interval), terms_{constant} {}
  /// The interpolant of `values` at the `nodes`.
  Chebyshev(Interval interval, std::span<const double> values);

  [[nodiscard]] Interval interval() const { return interval_; }
  [[nodiscard]] double low() const { return interval_.low; }
  [[nodiscard]] double high() const { return interval_.high; }
  [[nodiscard]] double width() const { return high() - low(); }

  [[nodiscard]] double operator()(double x) const { return at_local(local(x)); }
  [[nodiscard]] double at_low() const;
  [[nodiscard]] double at_high() const;
  /// The values at the Gauss nodes of a part of the interval.
  [[nodiscard]] GaussRule::Row at_gauss_nodes(Interval part) const;
  /// The mean value over the interval.
  [[nodiscard]] double mean() const;
  /// The largest of three coefficients that start at this degree.
  [[nodiscard]] double size_from(std::size_t degree) const;

  /// The derivative times `factor`, which is applied first so that nothing underflows.
  [[nodiscard]] Chebyshev derivative(double factor = 1) const;
  /// The antiderivative that is zero at the low end. At most twice in a row.
  [[nodiscard]] Chebyshev integral() const;
  [[nodiscard]] Chebyshev scaled(double factor) const;
  Chebyshev& operator+=(const Chebyshev& other);
  /// Adds the straight line with these values at the ends.
  void add_line(double at_low, double at_high);
  /// Drops the last coefficients while they are at most `floor` in size.
  void chop(double floor);

 private:
  [[nodiscard]] double local(double x) const { return (x - low()) / interval_.half_width() - 1; }
  [[nodiscard]] double at_local(double v) const;

  Interval interval_;
  std::array<double, points + 2> terms_{};
  std::size_t size_ = 1;
};

}  // namespace qcore::detail
