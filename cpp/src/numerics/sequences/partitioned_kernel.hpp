#pragma once

// Convolution with a long kernel, by the FFT wherever that keeps each sum's relative accuracy.
//
// The kernel is cut into segments that grow with their offset (Gardner, "Efficient convolution
// without input-output delay"), so a sum needs only earlier terms and can feed a recursion. An
// FFT's rounding is relative to its largest products. A segment therefore uses one only if the
// kernel is positive and nearly level at every lag between its inputs and outputs, as a heavy tail
// is.

#include <memory>

#include "numerics/sequences/fft.hpp"
#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

class PartitionedKernel {
 public:
  /// The shortest segment. Below this an FFT is slower than the direct sums.
  static constexpr std::size_t step = 512;
  /// The kernel's first terms are left to the caller.
  static constexpr std::size_t near = 2 * step;

  /// Null unless the FFT would take much of the work. Lags from `reach` on must not occur, or not
  /// count.
  [[nodiscard]] static std::unique_ptr<PartitionedKernel> of(std::span<const double> kernel,
                                                             std::size_t reach);

  /// Call it for n = 0, `step`, 2 `step` and so on. Then sums[m] has gained x[j] kernel[m - j] for
  /// each lag from `near` on, for m < n + `step`. It reads x only from `first`, before which x must
  /// be zero, and below n. It grows `sums` to hold the parts of later ones.
  void add_products(std::span<const double> x, std::size_t first, std::size_t n, Vector& sums);

 private:
  struct Segment {
    std::size_t offset;
    std::size_t length;
    bool is_level;
    std::vector<Complex> spectrum{};
  };

  Vector kernel_;
  std::vector<Segment> segments_;
};

}  // namespace qcore::detail
