#pragma once

#include "distributions/input_law.hpp"
#include "numerics/quadrature/chebyshev.hpp"

namespace qcore::detail::ggc {

/// A law's transform along a vertical line.
///
/// If one law has kinks, Pollaczek's integral takes many thousands of nodes. The other's transform
/// may be costly and yet smooth far up the line, and is then interpolated half an octave at a time.
class LineTransform {
 public:
  LineTransform(std::shared_ptr<const InputLaw> law, double abscissa);

  /// At any s. Off the line it is the law's own.
  [[nodiscard]] Transform operator()(Complex s) const;

 private:
  struct Fit {
    Chebyshev real;
    Chebyshev imag;
  };

  /// There is none if a polynomial misses the transform's digits.
  [[nodiscard]] std::optional<Fit> fit(double low, double high) const;

  std::shared_ptr<const InputLaw> law_;
  double abscissa_;
  double lowest_;  ///< the frequency from which it is interpolated
  Cache<int, std::optional<Fit>> halves_;
};

}  // namespace qcore::detail::ggc
