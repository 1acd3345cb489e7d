#pragma once

// The kernels that solve one model in each lane, under the rules of kernels.hpp. A lane's bits do
// not depend on its neighbours.

#include <cstddef>

#include "numerics/simd/kernels.hpp"

namespace qcore::detail {

/// One double for each of `lanes` models.
struct alignas(64) Lanes {
  double lane[lanes];  // NOLINT(modernize-avoid-c-arrays): std::array has function bodies
};

struct ComplexLanes {
  Lanes real;
  Lanes imag;
};

/// The terms that the kernels solve at once. A call of `renew` starts at a multiple of this.
inline constexpr std::size_t lane_block = 4;

/// ((slope load + start) / (1 - load) + delay + service) (customers + constant), where the
/// `customers` are `per_rate` times the rate, and the load is rate batch mean_service.
struct MeanFormula {
  double batch;
  double mean_service;
  double margin;
  double slope = 0;
  double start = 0;
  double delay = 0;
  double service = 0;
  double per_rate = 0;
  double constant = 1;
};

/// The arrivals during a gamma time: negative binomial, or Poisson if `scale` is zero.
struct GammaCounts {
  Lanes mean;   ///< the rate times the mean time, below 650 so that P(0) is in range
  Lanes scale;  ///< the rate times the time's scale
};

/// pivot x[n] = forcing[n] + the sum of kernel[k] x[n - k] over k >= 1.
struct LaneRenewal {
  const Lanes* pivot;
  const Lanes* kernel;
  std::size_t width;   ///< from which on the kernel holds zeros
  std::size_t forced;  ///< the forcing is zero from here on, and is read only in blocks below this
  /// If given, the ratio of each lane whose solution has become geometric. A lane starts at 0 if
  /// only x[0] is forced, and otherwise at NaN.
  Lanes* ratio = nullptr;
};

/// The sum of weights[j] factor^(i + j) q[i + 1] over i + j < size, where q holds the
/// `tail_quotients` of a power series at x.
struct QuotientSum {
  const double* terms;     ///< of the series: more than `size`, and at least `terms_down`
  std::size_t terms_down;  ///< how many the downward lanes need, or 0 if there are none
  const double* weights;
  std::size_t size;
  Lanes is_downward;  ///< 1 where q comes down from the last term, and 0 where up from `whole`
  ComplexLanes x;
  ComplexLanes whole;
  ComplexLanes factor;
};

struct LaneKernels {
  /// P(A = k) in mass[k] up to k = size, P(A > k) in exceed[k], and E(A - size)^+ in
  /// exceed[size], which is NaN in a lane whose terms fall too slowly to sum.
  void (*gamma_counts)(const GammaCounts& law, std::size_t size, Lanes* mass, Lanes* exceed);

  /// Copies a kernel of `renew` to `kept`, with zeros for the terms that cannot reach the
  /// solution's digits. It returns the width, from which all are zero.
  std::size_t (*cut)(const Lanes& pivot, const Lanes* kernel, std::size_t size, Lanes* kept);

  /// Solves for x[n] with from <= n < to, where x holds the forcing until it is solved. Values
  /// below 1e-290 become zero.
  void (*renew)(const LaneRenewal& renewal, std::size_t from, std::size_t to, Lanes* x);

  /// out[n] = sum of x[j] kernel[n - j] over j <= n. x must be zero from `terms` on.
  void (*convolve)(const Lanes* x, std::size_t terms, const Lanes* kernel, std::size_t size,
                   Lanes* out);

  /// Adds x[j] to `total`, and x[j] (rest + the last j + 1 of `terms`) to `weighted`, for each j.
  void (*spill)(const Lanes* x, const Lanes* terms, const Lanes& rest, std::size_t size,
                Lanes& total, Lanes& weighted);

  /// `scratch` has room for 2 size terms.
  ComplexLanes (*quotient_sum)(const QuotientSum& sum, Lanes* scratch);

  /// The formula at each of `size` rates, or NaN where the slack is not above its margin. It
  /// returns whether there is no such rate.
  bool (*mean_formula)(const MeanFormula& formula, const double* rates, std::size_t size,
                       double* means);
};

}  // namespace qcore::detail
