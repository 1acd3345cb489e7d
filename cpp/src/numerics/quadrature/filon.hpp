#pragma once

// Integrals of a piecewise polynomial against exp(-sx), exact at any frequency (Filon's idea, in
// the Legendre basis). Their cost does not grow with Im s.

#include <array>
#include <vector>

#include "numerics/numbers/complex.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail {

using ComplexRow = std::array<Complex, GaussRule::size>;

/// Weights at the interval's nodes that integrate a polynomial times exp(-sx).
[[nodiscard]] ComplexRow filon_weights(Interval interval, Complex s);

/// The Laplace transform of a nonnegative function, given by its values at the nodes of adjoining
/// intervals. No interval but the first may span much more than an octave.
class PanelTransform {
 public:
  /// What lies left of the first interval, as a point mass, and what lies right of the last.
  struct Ends {
    double left_mass = 0;
    double left_time = 0;
    double right_mass = 0;
    double right_moment = 0;  ///< the integral of x times the function there
  };

  PanelTransform(const std::vector<Interval>& intervals, const std::vector<double>& values,
                 Ends ends);

  /// The complement is the total mass less the value.
  [[nodiscard]] Transform at(Complex s) const;
  /// The integral of exp(-sx) - 1 + sx.
  [[nodiscard]] Complex remainder_at(Complex s) const;

 private:
  /// |s| x <= 2 up to the end of a panel lets this many terms of exp(-sx) cover all before it.
  static constexpr std::size_t taylor_terms = 26;
  using Moments = std::array<double, taylor_terms>;

  struct Panel {
    Interval interval;
    GaussRule::Row legendre;            ///< coefficients, times the half width
    std::array<double, 24> time, mass;  ///< the Gauss rule, padded
    Moments moments;                    ///< of x / high, over k!, for all up to this panel's end
    double later_mass;                  ///< from this panel's start on
    double later_moment;
  };

  /// The transform in two parts: left of a point as a series from its third term on, and right of
  /// it as a value.
  struct Parts {
    double left_mass;
    double left_moment;
    Complex left_remainder;
    double right_mass;
    double right_moment;
    Complex right_value;
    bool past_the_end = false;  ///< whether exp(-sx) outlasts the panels, and mass lies beyond them
  };

  [[nodiscard]] Parts split_at(Complex s) const;
  [[nodiscard]] static Complex integrate(const Panel& panel, Complex s);

  std::vector<Panel> panels_;
  Ends ends_;
};

}  // namespace qcore::detail
