#pragma once

// The transform of a single server's busy period, from the functional equation of Kendall, "Some
// problems in the theory of queues", and Takacs.

#include <array>

#include "distributions/batch/batch_law.hpp"
#include "distributions/input_law.hpp"

namespace qcore::detail {

/// Batches in a Poisson stream, and the service of each customer. It owns neither law.
struct OfferedWork {
  double rate;
  const InputLaw& service;
  const BatchLaw& batch;

  /// 1 - load, with one rounding less.
  [[nodiscard]] double slack() const {
    return rate == 0 ? 1 : std::fma(-rate * batch.mean(), service.mean(), 1);
  }
  /// theta(z) = rate (1 - p(z)). A time's transform at theta(z) generates the customers it sees.
  [[nodiscard]] Complex theta(Transform z) const {
    return rate * (batch.is_single() ? z : batch.at(z)).complement;
  }
  /// -theta(1 + w) in powers of w.
  [[nodiscard]] Series arrival_series(std::size_t order) const {
    return batch.binomial_moments(order).with_constant(0) * rate;
  }
};

/// What a passage is measured in.
enum class Clock { time, services };

/// The first passage from n customers to n - 1, with no buffer: the root of z = f(s + theta(z)) in
/// the disk of radius 1 + `margin`. Only a point left of the imaginary axis needs a margin.
[[nodiscard]] Transform first_passage(const OfferedWork& work, Clock clock, Complex s,
                                      double margin = 0);
/// The same in powers of u = -s, for a load below 1.
[[nodiscard]] Series first_passage_series(const OfferedWork& work, Clock clock, std::size_t order);

/// That root in time, at equally spaced points right of the imaginary axis. Each starts from those
/// before it, and takes a third of the work.
class PassagesAlongLine {
 public:
  explicit PassagesAlongLine(const OfferedWork& work) : work_(work) {}

  /// The root's complement.
  [[nodiscard]] Complex next(Complex s);

 private:
  OfferedWork work_;
  std::array<Complex, 7> differences_{};
  std::size_t known_ = 0;
  Complex slope_ = -1;  ///< of the root against the equation's residual
};

/// The singularity of a busy period's transform: it converges right of `s`, where the root is
/// 1 + `margin`. Both are zero at a load of 1, and below it if the service has a heavy tail.
struct BranchPoint {
  double s = 0;
  double margin = 0;
};

/// For a positive load. On the clock of time, the arrivals must be single.
[[nodiscard]] BranchPoint branch_point(const OfferedWork& work, Clock clock = Clock::time);

}  // namespace qcore::detail
