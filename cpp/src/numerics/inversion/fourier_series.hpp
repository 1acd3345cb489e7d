#pragma once

// Laplace inversion by a filtered Fourier series.
//
// The trapezoidal rule on the line Re s = a turns the Bromwich integral into the Fourier series of
// exp(-at) f(t), repeated with period P (Abate, Choudhury and Whitt, "An introduction to numerical
// transform inversion and its application to probability models"). Euler summation is a filter on
// that series, good for t = P / 2 alone. A Kaiser filter is good for a whole octave of times, so
// they share their nodes, and it lets t stay below P / 4, which amplifies rounding far less.

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "numerics/linalg/recycling.hpp"
#include "numerics/sequences/sequences.hpp"
#include "qcore/accuracy.hpp"

namespace qcore::detail {

/// Terms of the shortest series. Longer ones have this many times a power of two.
inline constexpr std::size_t first_terms = 128;
/// a P. Aliasing is exp(-damping) f(t + P), and rounding grows by at most exp(damping / 4).
inline constexpr double default_damping = 27;

/// The times in (2^(octave - 1), 2^octave] share their nodes.
[[nodiscard]] inline int octave_of(double t) {
  if (t <= std::numeric_limits<double>::min()) return t > 0 ? octave_of(t * 0x1p64) - 64 : 0;
  // The exponent field of the double just below t, since `frexp` is a slow call.
  return static_cast<int>((std::bit_cast<std::uint64_t>(t) - 1) >> 52) - 1022;
}

/// 2^octave. `ldexp` is a slow call too.
[[nodiscard]] inline double end_of_octave(int octave) {
  if (std::abs(octave) > 1022) return std::ldexp(1.0, octave);
  return std::bit_cast<double>(static_cast<std::uint64_t>(octave + 1023) << 52);
}

struct BromwichLine {
  double abscissa;
  double period;

  /// The line for an octave, for a function that grows like exp(shift t).
  [[nodiscard]] static BromwichLine for_octave(int octave, double damping = default_damping,
                                               double shift = 0);
  [[nodiscard]] Complex node(std::size_t k) const;
};

/// The weights of a series of so many terms. They fall smoothly from 1 to 0, but the first is 1/2.
[[nodiscard]] std::span<const double> series_filter(std::size_t terms);

/// Independent errors in the terms of a sum add in squares. This bounds the root of their sum, for
/// terms with the relative error `noise`, or 0 for a few roundings.
[[nodiscard]] double rounding_bound(TermSizes sizes, double noise);

struct NodeValues;

class FourierSeries {
 public:
  /// values[k * stride] is the transform at node k, for k below `terms`. `noise` is the relative
  /// error of those values.
  FourierSeries(BromwichLine line, const Complex* values, std::size_t terms, std::size_t stride = 1,
                double noise = 0);
  /// The shortest series, from the transform at the first run of nodes.
  FourierSeries(BromwichLine line, const NodeValues& values, double noise);

  /// The function at t, with the error from cutting the series and from rounding. Aliasing is not
  /// counted, nor is anything that lies wholly above the last node's frequency.
  [[nodiscard]] Estimate at(double t) const;
  /// The part of that error which more terms cannot lessen.
  [[nodiscard]] double rounding_error(double t) const;

 private:
  void filter(const double* terms, double noise);

  BromwichLine line_;
  std::size_t terms_;
  AlignedVector parts_;  ///< as `Kernels::filtered_sums` takes them
  double rounding_ = 0;
};

/// The amplitude at t of what the function holds near one frequency, from the transform's
/// `values` at `count` consecutive nodes around it.
[[nodiscard]] double oscillation_at(BromwichLine line, const Complex* values, std::size_t stride,
                                    double t, std::size_t count = first_terms);

}  // namespace qcore::detail
