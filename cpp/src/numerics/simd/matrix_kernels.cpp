// The product is blocked after Goto and van de Geijn, "Anatomy of high-performance matrix
// multiplication". This file is compiled once for each instruction set, under kernels.cpp's rules.
// NOLINTBEGIN(modernize-avoid-c-arrays)

#include "numerics/simd/matrix_kernels.hpp"

#include "numerics/simd/instruction_set.hpp"
#include "numerics/simd/pack.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {

using std::size_t;

/// A tile's twelve sums, up to three packs of the right matrix and one factor fit in sixteen
/// registers. AVX-512 has twice as many.
template <size_t packs>
constexpr size_t tile_rows = (width == 8 ? 24 : 12) / (packs < 2 ? 2 : packs);
/// A panel of the right matrix then takes half of a 32 kB cache, and a block of the left 192 kB.
constexpr size_t block_depth = 1024 / (width < 4 ? 4 : width);
constexpr size_t block_height = 96;

constexpr size_t least(size_t a, size_t b) { return a < b ? a : b; }

template <size_t rows, size_t packs>
inline void add_tile(MatrixView<double> sum, MatrixView<const double> left,
                     MatrixView<const double> right, size_t depth) {
  Pack sums[rows][packs];
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) sums[r][p] = load(sum.entries + r * sum.stride + p * width);
  }
  for (size_t k = 0; k < depth; ++k) {
    const double* const entries = right.entries + k * right.stride;
    for (size_t r = 0; r < rows; ++r) {
      const Pack factor = splat(left.entries[r * left.stride + k]);
      for (size_t p = 0; p < packs; ++p) {
        sums[r][p] = fused(factor, load(entries + p * width), sums[r][p]);
      }
    }
  }
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) store(sum.entries + r * sum.stride + p * width, sums[r][p]);
  }
}

/// Covers a panel with the tallest tiles that fit.
template <size_t packs, size_t rows = tile_rows<packs>>
inline void add_tiles(MatrixView<double> sum, MatrixView<const double> left,
                      MatrixView<const double> right, size_t height, size_t depth) {
  for (; height >= rows; height -= rows) {
    add_tile<rows, packs>(sum, left, right, depth);
    sum.entries += rows * sum.stride;
    left.entries += rows * left.stride;
  }
  if constexpr (rows > 1) {
    if (height > 0) add_tiles<packs, rows - 1>(sum, left, right, height, depth);
  }
}

template <size_t packs>
void add_panel(MatrixView<double> sum, MatrixView<const double> left,
               MatrixView<const double> right, size_t height, size_t depth) {
  constexpr size_t columns = packs * width;
  alignas(64) double copy[block_depth * columns];
  if (height > 2 * tile_rows<packs> && right.stride > 64) {  // rows so far apart evict one another
    for (size_t k = 0; k < depth; ++k) {
      std::memcpy(copy + k * columns, right.entries + k * right.stride, columns * sizeof(double));
    }
    right = {copy, columns};
  }
  add_tiles<packs>(sum, left, right, height, depth);
}

void add_product(MatrixView<double> sum, MatrixView<const double> left,
                 MatrixView<const double> right, size_t height, size_t depth, size_t columns) {
  if (columns <= width) return add_tiles<1>(sum, left, right, height, depth);
  if (columns <= 2 * width) return add_tiles<2>(sum, left, right, height, depth);
  if (columns <= 3 * width) return add_tiles<3>(sum, left, right, height, depth);
  for (size_t i = 0; i < height; i += block_height) {
    for (size_t k = 0; k < depth; k += block_depth) {
      for (size_t j = 0; j < columns; j += 2 * width) {
        const auto add = j + width < columns ? add_panel<2> : add_panel<1>;
        add({sum.entries + i * sum.stride + j, sum.stride},
            {left.entries + i * left.stride + k, left.stride},
            {right.entries + k * right.stride + j, right.stride}, least(block_height, height - i),
            least(block_depth, depth - k));
      }
    }
  }
}

void swap_rows(double* a, double* b, size_t size) {
  for (size_t j = 0; j < size; j += width) {
    const Pack held = load(a + j);
    store(a + j, load(b + j));
    store(b + j, held);
  }
}

void triangulate(double* real, double* imag, size_t size, size_t stride) {
  const auto square = [&](size_t at) { return real[at] * real[at] + imag[at] * imag[at]; };
  for (size_t k = 0; k < size; ++k) {
    size_t best = k;
    for (size_t i = k + 1; i < size; ++i) {
      if (square(i * stride + k) > square(best * stride + k)) best = i;
    }
    double* const pivot_real = real + k * stride;
    double* const pivot_imag = imag + k * stride;
    swap_rows(pivot_real, real + best * stride, stride);
    swap_rows(pivot_imag, imag + best * stride, stride);
    const double inverse_real = pivot_real[k] / square(k * stride + k);
    const double inverse_imag = -pivot_imag[k] / square(k * stride + k);
    for (size_t i = k + 1; i < size; ++i) {
      double* const row_real = real + i * stride;
      double* const row_imag = imag + i * stride;
      const Pack a = splat(row_imag[k] * inverse_imag - row_real[k] * inverse_real);
      const Pack b = splat(-row_real[k] * inverse_imag - row_imag[k] * inverse_real);
      // Starting at a whole pack spoils only entries below the diagonal, which are not read again.
      for (size_t j = (k + 1) / width * width; j < stride; j += width) {
        const Pack x = load(pivot_real + j);
        const Pack y = load(pivot_imag + j);
        store(row_real + j, fused(a, x, fused(-b, y, load(row_real + j))));
        store(row_imag + j, fused(a, y, fused(b, x, load(row_imag + j))));
      }
    }
  }
}

/// For a table whose rows take that many packs, or fewer.
template <size_t packs = MatrixKernels::most_states / width>
void reduce_states(double* table, double* exits, size_t size, size_t stride, double least_pivot) {
  if constexpr (packs > 1) {
    if (size <= (packs - 1) * width)
      return reduce_states<packs - 1>(table, exits, size, stride, least_pivot);
  }
  // What leaves a state for the exits, or for the states after k.
  const auto leaving = [&](size_t state, size_t k) {
    Pack later{};
    for (size_t p = 0; p < packs; ++p) {
      const auto counts = load(places + p * width) > splat(static_cast<double>(k));
      later += counts ? load(table + state * stride + p * width) : Pack{};
    }
    return total(later) + exits[state];
  };
  double pivot = size > 0 ? leaving(0, 0) : 0;
  for (size_t k = 0; k < size; ++k) {
    double* const own = table + k * stride;
    const double inverse = 1 / (pivot > least_pivot ? pivot : least_pivot);
    // The next pivot comes from the rows as they are now, so its division need not wait for them.
    if (k + 1 < size)
      pivot = leaving(k + 1, k + 1) + own[stride + k] * (leaving(k, k + 1) * inverse);
    const Pack column = splat(static_cast<double>(k));
    Pack scaled[packs];
    // Column k is cleared in the registers, since a store of one entry would stall the load.
    Bits others[packs];
    for (size_t p = 0; p < packs; ++p) {
      const Pack place = load(places + p * width);
      scaled[p] = place == column ? splat(1) : load(own + p * width);
      others[p] = place == column ? Bits{} : ~Bits{};
    }
    const double exit = exits[k] * inverse;
    for (Pack& part : scaled) part *= inverse;
    // All rows take part, even the pivot's, since a loop of constant length is easy to predict.
    for (size_t i = 0; i < size; ++i) {
      double* const row = table + i * stride;
      exits[i] += row[k] * exit;
      const Pack share = splat(row[k]);
      for (size_t p = 0; p < packs; ++p) {
        const Pack kept = reinterpret<Pack>(reinterpret<Bits>(load(row + p * width)) & others[p]);
        store(row + p * width, fused(share, scaled[p], kept));
      }
    }
    for (size_t p = 0; p < packs; ++p) store(own + p * width, scaled[p]);
  }
}

void row_sums(MatrixView<const double> matrix, size_t height, double* sums) {
  for (size_t i = 0; i < height; ++i) {
    Pack sum{};
    for (size_t j = 0; j < matrix.stride; j += width)
      sum += load(matrix.entries + i * matrix.stride + j);
    sums[i] = total(sum);
  }
}

constexpr MatrixKernels matrix_table{add_product, triangulate, reduce_states<>, row_sums};

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

namespace qcore::detail {

template <>
const MatrixKernels& compiled_kernels<MatrixKernels, InstructionSet::QCORE_ISA>() {
  return QCORE_ISA::matrix_table;
}

}  // namespace qcore::detail

// NOLINTEND(modernize-avoid-c-arrays)
