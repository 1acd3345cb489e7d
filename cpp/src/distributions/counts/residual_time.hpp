#pragma once

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// A service or a vacation, as the Poisson batches that arrive during it see it.
class ResidualTime {
 public:
  /// For counts of batches below `size`. The time must outlive it.
  ResidualTime(double rate, const InputLaw& time, std::size_t size)
      : rate_(rate), time_(time), size_(size) {}

  /// At [i], the expected discount exp(-sR) of the batch that arrives with i batches before it and
  /// the time R left, or 0 if there is none. Shorter than the size if the rest are negligible.
  [[nodiscard]] std::vector<Complex> residuals(Complex s) const;
  /// Left of the axis: the same divided by exp(`exponent`), which is the time's transform at the
  /// real part of s. Past `overflowing_exponent`, each has an absolute error of up to
  /// exp(-exponent).
  [[nodiscard]] std::vector<Complex> scaled_residuals(Complex s, double exponent) const;
  /// The residuals in powers of u = -s, up to an order at which the time's moment is finite.
  [[nodiscard]] std::vector<Series> residuals(std::size_t order) const;

 private:
  struct Masses {
    std::vector<Complex> terms;  ///< P(A = k), in batches, but 0 for k = 0
    Vector tails;                ///< P(A > k)
    double none;                 ///< P(A = 0)
    double any;                  ///< P(A > 0)
    std::size_t width;           ///< residuals that count, right of the imaginary axis
  };

  [[nodiscard]] const Masses& masses(bool extended) const;
  [[nodiscard]] std::vector<Extended> residual_moments(std::size_t order,
                                                       const Series& moments) const;

  double rate_;
  const InputLaw& time_;
  std::size_t size_;
  Cache<bool, Masses> masses_;
};

}  // namespace qcore::detail
