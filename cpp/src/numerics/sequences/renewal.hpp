#pragma once

#include <array>
#include <cstdint>

#include "numerics/numbers/extended.hpp"
#include "numerics/sequences/partitioned_kernel.hpp"

namespace qcore::detail {

/// Solves pivot x[n] = forcing[n] + sum of kernel[k] x[n - k] over k >= 1, for nonnegative data.
///
/// This is the level-crossing recursion. Nothing is subtracted, so every x[n] has a small relative
/// error. The solution may grow or fall without bound: it is kept as `values()` times
/// 2^`exponent()`, and what is 1e-314 of the largest value or less becomes zero.
class Renewal {
 public:
  /// kernel[0] is not used. Terms of the kernel that cannot reach the result's digits are cut.
  Renewal(double pivot, std::span<const double> kernel, Vector forcing);

  /// Solves up to n = size - 1.
  void extend(std::size_t size);

  /// The solution so far. It is shorter than was asked if the rest is zero.
  [[nodiscard]] std::span<const double> values() const { return {values_.data(), solved_}; }
  [[nodiscard]] std::int64_t exponent() const { return exponent_; }
  /// The sum of `values()`.
  [[nodiscard]] double total() const { return total_; }
  /// How many terms of the kernel count, with kernel[0].
  [[nodiscard]] std::size_t width() const { return width_; }

  /// A number of the forcing's units, in the units of `values()`.
  [[nodiscard]] double scaled(double value) const;

 private:
  [[nodiscard]] std::size_t next_block(std::size_t size);
  void solve_block(std::size_t count);
  void append(Extended value);
  void shrink(int twos);
  [[nodiscard]] bool died_out() const;

  double pivot_;
  std::size_t width_;
  std::unique_ptr<PartitionedKernel> far_;          ///< the later terms of a long kernel, or null
  std::size_t near_;                                ///< how many terms are summed directly
  Vector kernel_;                                   ///< with `slide_width` zeros on each side
  std::array<double, 2 * slide_width> response_{};  ///< likewise, with the zeros before it
  Vector far_sums_;
  Vector forcing_;
  Vector values_;
  std::size_t block_;
  std::size_t solved_ = 0;
  std::size_t first_alive_ = 0;
  std::int64_t exponent_;
  double total_ = 0;
};

}  // namespace qcore::detail
