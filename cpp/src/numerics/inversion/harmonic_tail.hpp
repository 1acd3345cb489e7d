#pragma once

#include <array>
#include <span>

#include "numerics/numbers/complex.hpp"

namespace qcore::detail {

/// exp(2 pi i m u).
[[nodiscard]] Complex harmonic_turn(std::size_t m, double u);

/// The sum of Re A_m exp(2 pi i m u) over all m beyond the known ones, where A_m is a power series
/// in 1 / (i m) with real coefficients.
class HarmonicTail {
 public:
  /// `envelopes` starts at A_1. The series has a constant term only if `has_constant`.
  HarmonicTail(std::span<const Complex> envelopes, bool has_constant);

  [[nodiscard]] std::size_t known() const { return known_; }
  /// For 0 <= u < 1. At 0 it is the limit from the right.
  [[nodiscard]] double sum(double u) const;
  /// An estimate that holds for every u.
  [[nodiscard]] double error() const { return error_; }

  /// The envelopes that are interpolated. More would magnify rounding over a hundredfold.
  static constexpr std::size_t most_nodes = 6;
  using Powers = std::array<double, 2 * most_nodes + 1>;

 private:
  std::size_t known_;
  /// Of the powers of (known + 1) / m: the even ones in Re A_m, and the odd ones in Im A_m.
  Powers coefficients_{};
  double error_ = 0;
};

}  // namespace qcore::detail
