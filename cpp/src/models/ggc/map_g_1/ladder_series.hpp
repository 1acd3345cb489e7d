#pragma once

// The wait's transform from the ladder form of `Workload`, by uniformization. It is for arrivals
// with many phases in a row, whose Q is so far from normal that Lucantoni's formula cancels over
// a wide region.
//
// Let P be the jump chain of Q at the rate c, a(n) the chance of n jumps in a service, and
// z = 1 - s / c. Then L(s) is D1 / c times the sum of a(n + k + 1) P^n z^k, whose coefficients are
// all positive. With D1 = `ending` `starting`, only K(s) = `starting` (...) `ending` is needed.

#include <optional>

#include "models/ggc/map_g_1/workload.hpp"

namespace qcore::detail::ggc {

/// A value of the transform beyond the atom. Its rounding is in proportion to `size`.
struct SummedTransform {
  Transform transform;
  double size;  ///< the sum of the sizes of the value's terms

  [[nodiscard]] double cancellation() const {
    return size > 0 ? size / magnitude(transform.value) : 0;
  }
};

/// The unit of time is the mean service.
class LadderSeries {
 public:
  LadderSeries(const Workload& workload, const InputLaw& service);

  /// E[exp(-sW); W > 0]. There is none where the series has not converged, nor if the arrivals are
  /// so stiff that it would be too long.
  [[nodiscard]] std::optional<SummedTransform> beyond_atom(Complex s) const;

 private:
  [[nodiscard]] Complex solve(const Vector& real, const Vector& imag) const;

  double jump_rate_;
  double delayed_;
  Vector first_arrivals_;  ///< y `ending`, over the rate of arrivals
  Matrix returns_;         ///< in row n, `starting` P^n `ending` / c; the last stands for all later
  Vector masses_;          ///< a(n), for more n than there are rows
  double omitted_ = 0;     ///< the chance of more jumps still
};

}  // namespace qcore::detail::ggc
