#pragma once

// The maximum of a random walk on the integers that drifts down, which is the steady state of
// Lindley's recursion. Its Wiener-Hopf factors come from the FFT of log(1 - f), where f generates a
// step (Grübel, "Algorithm AS 265: G/G/1 via fast Fourier transform").
//
// The two real zeros of 1 - f, at 1 and at exp(decay_rate), meet as the drift goes to zero. They
// are divided out, so the size of the FFT does not grow near instability.

#include <functional>
#include <optional>

#include "markov/birth_death.hpp"
#include "numerics/numbers/complex.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

struct LatticeWalk {
  double decay_rate;  ///< the positive root of f(exp(x)) = 1
  double tilt;  ///< the logarithm of the circle's radius: positive, and at most decay_rate / 2
  /// (1 - f(z)) / (1 - 1 / z) at z = exp(tilt + 2 pi i k / size), for k up to size / 2.
  std::function<std::vector<Complex>(std::size_t size)> on_circle;
  std::size_t least_size;
  /// What the coefficients in the middle of the FFT, which should vanish, may sum to.
  double tolerance;
};

class LatticeFactors {
 public:
  static constexpr std::size_t most_size = std::size_t{1} << 22;

  explicit LatticeFactors(const LatticeWalk& walk);

  /// About the absolute error of a probability. It exceeds the tolerance only at `most_size`.
  [[nodiscard]] double error() const { return error_; }
  /// The maximum, with an absolute error.
  [[nodiscard]] TailedWindow maximum() const;
  /// The maximum with a small relative error, from the ladder heights of a walk that rises by k
  /// with the chance rises[k]. There is none if that would take more than `work` multiply-adds.
  [[nodiscard]] std::optional<TailedWindow> maximum(const Vector& rises, double work) const;

 private:
  [[nodiscard]] Vector ladder_heights(const Vector& rises) const;

  double decay_rate_;
  double tilt_;
  double error_ = infinity;
  Vector cepstrum_;  ///< the logarithm's coefficients on the circle, the negative powers last
};

/// The least power of two that is at least `size`.
[[nodiscard]] std::size_t fft_size(double size);

}  // namespace qcore::detail
