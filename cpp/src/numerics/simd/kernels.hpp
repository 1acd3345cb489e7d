#pragma once

// The inner loops, compiled once for each instruction set and chosen at run time.
//
// This header is shared with code built for wider instructions than the CPU may have, so it holds
// no function bodies: the linker could pick such a body for the baseline.

#include <cstddef>

namespace qcore::detail {

/// Arrays handed to a kernel are padded to a multiple of this many doubles, the widest vector.
/// With no remainder loops, equal inputs give equal bits wherever they stand.
inline constexpr std::size_t lanes = 8;
/// Outputs of one call of `Kernels::slide`.
inline constexpr std::size_t slide_width = 16;

/// The sums of a Fourier series under a filter, and under a band-pass that measures its error.
struct FilteredSums {
  double real;
  double band_real;
  double band_imag;
};

/// The greatest and the sum of |real| + |imag| over the terms of a series.
struct TermSizes {
  double largest = 0;
  double total = 0;
};

/// A matrix, row after row.
template <class Entry>
struct MatrixView {
  Entry* entries;
  std::size_t stride;
};

struct Kernels {
  double (*dot)(const double* a, const double* b, std::size_t padded_size);
  /// y += factor x. Any size.
  void (*add_scaled)(double* y, double factor, const double* x, std::size_t size);
  /// out[i] = sum of x[j] kernel[i - j] over j < terms, for i < slide_width.
  void (*slide)(const double* x, std::size_t terms, const double* kernel, double* out);

  /// product = left right, where left has `height` rows and `depth` columns, and right has
  /// `columns`.
  void (*multiply)(MatrixView<const double> left, MatrixView<const double> right,
                   MatrixView<double> product, std::size_t height, std::size_t depth,
                   std::size_t columns);

  /// out = the sum of weight[k] times row k, over k < count.
  void (*combine_rows)(const double* weight, std::size_t count, MatrixView<const double> rows,
                       double* out, std::size_t padded_size);

  /// x = exp(x).
  void (*exp)(double* x, std::size_t padded_size);
  /// real + i imag = exp(-s x).
  void (*delay_transform)(const double* x, std::size_t padded_size, double s_real, double s_imag,
                          double* real, double* imag);
  /// Sums of P_j(x[i]) weight[i] for j < orders <= 32, with the Legendre polynomials P_j.
  void (*legendre_moments)(const double* x, const double* weight, std::size_t padded_size,
                           double* moments, std::size_t orders);
  /// out[k] += sum over i of term[i] mean[i]^k / ((first + 1) ... (first + k)), for k < size.
  /// It leaves in `term` the terms for k = size.
  void (*poisson_terms)(const double* mean, double* term, std::size_t padded_size,
                        std::size_t first, double* out, std::size_t size);

  // The complex sequences below have their real and then their imaginary parts.

  /// terms = scale factor terms + addend, where the addend may be null.
  void (*multiply_terms)(double scale, const double* factor, const double* addend,
                         std::size_t padded_size, double* terms);
  /// out = (a - b terms) / (1 - b terms).
  void (*moebius)(double a, double b, const double* terms, std::size_t padded_size, double* out);
  /// Makes the `parts` of `filtered_sums` from `scale` times the terms, which may be their start.
  /// `weights` holds the filter and then the band-pass.
  TermSizes (*filter_terms)(const double* weights, std::size_t size, double scale,
                            const double* terms, double* parts);
  /// Sums of term[k] exp(i k angle) for two series, the filtered and the band-passed. `parts` holds
  /// the real and then the imaginary parts of the first, and then those of the second. The size is
  /// a multiple of 16.
  FilteredSums (*filtered_sums)(const double* parts, std::size_t size, double angle);
};

/// `kernels_of<Kernels>()`.
[[nodiscard]] const Kernels& kernels();

}  // namespace qcore::detail
