#pragma once

// Dense linear algebra. As in kernels.hpp, this header holds no function bodies.

#include "numerics/simd/kernels.hpp"

namespace qcore::detail {

struct MatrixKernels {
  /// sum += left right, where left has `height` rows and `depth` columns. The strides are padded.
  void (*add_product)(MatrixView<double> sum, MatrixView<const double> left,
                      MatrixView<const double> right, std::size_t height, std::size_t depth,
                      std::size_t columns);

  /// Brings a complex matrix to upper triangular form, by Gaussian elimination with partial
  /// pivoting. Its two parts have `size` rows of one padded stride, all of which takes part.
  void (*triangulate)(double* real, double* imag, std::size_t size, std::size_t stride);

  /// Up to this order, elimination is quicker than splitting into blocks.
  static constexpr std::size_t most_states = 16;
  /// Turns a chain's moves into its fundamental matrix, by Gauss and Jordan's elimination. A pivot
  /// is the sum of what leaves its state. It spoils the `exits`.
  void (*reduce_states)(double* table, double* exits, std::size_t size, std::size_t stride,
                        double least_pivot);

  void (*row_sums)(MatrixView<const double> matrix, std::size_t height, double* sums);
};

}  // namespace qcore::detail
