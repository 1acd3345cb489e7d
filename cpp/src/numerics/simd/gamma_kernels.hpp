#pragma once

#include <cstddef>

namespace qcore::detail {

/// The range in which `GammaKernels` keeps every digit: x from this size on, and |y - x| / (y + x)
/// up to this distance. The lengths of its series were chosen for them, against mpmath.
inline constexpr double uniform_least_size = 12;
inline constexpr double uniform_distance = 0.4;
/// Sizes handed to these kernels are padded to a multiple of this.
inline constexpr std::size_t gamma_block = 16;

struct GammaKernels {
  /// Q(x, y) with sign 1, or P(x, y) with sign -1, over y^x exp(-y) / x!. Outside the range above
  /// the results mean nothing.
  void (*tail_ratios)(const double* x, const double* y, double sign, double* out,
                      std::size_t padded_size);
  /// The same for one pair, with the same bits.
  double (*tail_ratio)(double x, double y, double sign);
};

}  // namespace qcore::detail
