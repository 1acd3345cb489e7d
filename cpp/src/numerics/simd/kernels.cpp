// Compiled once for each instruction set, which QCORE_ISA names. It may call no inline function
// with external linkage, and so uses plain arrays and nothing of the standard library.
// NOLINTBEGIN(modernize-avoid-c-arrays)

#include "numerics/simd/kernels.hpp"

#include "numerics/simd/instruction_set.hpp"
#include "numerics/simd/pack.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {

using std::size_t;

/// Packs in one group of `lanes` doubles.
constexpr size_t packs = lanes / width;

double dot(const double* a, const double* b, size_t padded_size) {
  Pack sums[packs] = {};
  for (size_t i = 0; i < padded_size; i += lanes) {
    for (size_t p = 0; p < packs; ++p) {
      sums[p] = fused(load(a + i + p * width), load(b + i + p * width), sums[p]);
    }
  }
  for (size_t p = 1; p < packs; ++p) sums[0] += sums[p];
  return total(sums[0]);
}

void add_scaled(double* y, double factor, const double* x, size_t size) {
  // Not fused, so that the remainder rounds as the body does.
  size_t i = 0;
  for (; i + width <= size; i += width) store(y + i, load(y + i) + factor * load(x + i));
  for (; i < size; ++i) y[i] += factor * x[i];
}

void slide(const double* x, size_t terms, const double* kernel, double* out) {
  constexpr size_t row = slide_width / width;
  // Eight independent sums hide the latency of a multiply-add on two ports.
  constexpr size_t depth = row >= 8 ? 1 : 8 / row;
  Pack sums[depth][row] = {};
  const auto add = [&](size_t j, Pack* to) {
    const Pack factor = splat(x[j]);
    for (size_t p = 0; p < row; ++p) to[p] = fused(factor, load(kernel - j + p * width), to[p]);
  };
  size_t j = 0;
  for (; j + depth <= terms; j += depth) {
    for (size_t d = 0; d < depth; ++d) add(j + d, sums[d]);
  }
  for (; j < terms; ++j) add(j, sums[0]);
  for (size_t p = 0; p < row; ++p) {
    for (size_t d = 1; d < depth; ++d) sums[0][p] += sums[d][p];
    store(out + p * width, sums[0][p]);
  }
}

/// One tile of a product: `rows` rows from row i, and two packs of columns from column j.
template <size_t rows>
void multiply_tile(MatrixView<const double> left, MatrixView<const double> right,
                   MatrixView<double> product, size_t depth, size_t i, size_t j) {
  Pack sums[rows][2] = {};
  for (size_t k = 0; k < depth; ++k) {
    const double* const entries = right.entries + k * right.stride + j;
    for (size_t r = 0; r < rows; ++r) {
      const Pack factor = splat(left.entries[(i + r) * left.stride + k]);
      for (size_t p = 0; p < 2; ++p)
        sums[r][p] = fused(factor, load(entries + p * width), sums[r][p]);
    }
  }
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < 2; ++p)
      store(product.entries + (i + r) * product.stride + j + p * width, sums[r][p]);
  }
}

void multiply(MatrixView<const double> left, MatrixView<const double> right,
              MatrixView<double> product, size_t height, size_t depth, size_t columns) {
  constexpr size_t tile = 2 * width;
  for (size_t i = 0; columns < tile && i < height; ++i) {
    double* const row = product.entries + i * product.stride;
    for (size_t j = 0; j < columns; ++j) row[j] = 0;
    for (size_t k = 0; k < depth; ++k) {
      add_scaled(row, left.entries[i * left.stride + k], right.entries + k * right.stride, columns);
    }
  }
  for (size_t start = 0; columns >= tile && start < columns; start += tile) {
    const size_t j = start + tile <= columns ? start : columns - tile;  // the last tile overlaps
    size_t i = 0;
    for (; i + 4 <= height; i += 4) multiply_tile<4>(left, right, product, depth, i, j);
    for (; i < height; ++i) multiply_tile<1>(left, right, product, depth, i, j);
  }
}

/// That many packs of columns, whose sums stay in registers.
template <size_t tile>
void combine_tile(const double* weight, size_t count, MatrixView<const double> rows, double* out) {
  Pack sums[tile] = {};
  for (size_t k = 0; k < count; ++k) {
    const Pack factor = splat(weight[k]);
    const double* const row = rows.entries + k * rows.stride;
    for (size_t p = 0; p < tile; ++p) sums[p] = fused(factor, load(row + p * width), sums[p]);
  }
  for (size_t p = 0; p < tile; ++p) store(out + p * width, sums[p]);
}

/// Takes the widest tile that fits, of `groups` times `lanes` columns at most.
template <size_t groups = (packs < 8 ? 8 / packs : 1)>
void combine_rows(const double* weight, size_t count, MatrixView<const double> rows, double* out,
                  size_t padded_size) {
  for (constexpr size_t tile = groups * lanes; padded_size >= tile; padded_size -= tile) {
    combine_tile<groups * packs>(weight, count, rows, out);
    rows.entries += tile;
    out += tile;
  }
  if constexpr (groups > 1) combine_rows<groups - 1>(weight, count, rows, out, padded_size);
}

void exp_in_place(double* x, size_t padded_size) {
  for (size_t i = 0; i < padded_size; i += width) store(x + i, exp(load(x + i)));
}

void delay_transform(const double* x, size_t padded_size, double s_real, double s_imag,
                     double* real, double* imag) {
  for (size_t i = 0; i < padded_size; i += width) {
    const Pack time = load(x + i);
    const Pack size = exp(-s_real * time);
    const CosSin phase = cos_sin(-s_imag * time);
    store(real + i, size * phase.cos);
    store(imag + i, size * phase.sin);
  }
}

void legendre_moments(const double* x, const double* weight, size_t padded_size, double* moments,
                      size_t orders) {
  Pack sums[32] = {};
  double rise[32];
  double fall[32];
  for (size_t j = 0; j < orders; ++j) {
    rise[j] = static_cast<double>(2 * j + 1) / static_cast<double>(j + 1);
    fall[j] = -static_cast<double>(j) / static_cast<double>(j + 1);
  }
  for (size_t i = 0; i < padded_size; i += width) {
    const Pack point = load(x + i);
    Pack previous{};
    Pack current = load(weight + i);
    for (size_t j = 0; j < orders; ++j) {
      sums[j] += current;
      const Pack next = fused(rise[j] * point, current, fall[j] * previous);
      previous = current;
      current = next;
    }
  }
  for (size_t j = 0; j < orders; ++j) moments[j] = total(sums[j]);
}

void poisson_terms(const double* mean, double* term, size_t padded_size, size_t first, double* out,
                   size_t size) {
  // In a run of eight steps, step k multiplies by the mean alone. The divisors are the same for
  // every term, so they are applied to the sums.
  constexpr size_t run = 8;
  for (size_t start = 0; start < size; start += run) {
    const size_t steps = size - start < run ? size - start : run;
    double scale[run + 1] = {1};
    double divisor = 1;
    for (size_t k = 1; k <= steps; ++k) {
      divisor *= static_cast<double>(first + start + k);
      scale[k] = 1 / divisor;
    }
    Pack sums[run] = {};
    for (size_t i = 0; i < padded_size; i += width) {
      const Pack factor = load(mean + i);
      Pack value = load(term + i);
      for (size_t k = 0; k < run; ++k) {
        sums[k] += value;
        if (k < steps) value *= factor;
      }
      store(term + i, value * scale[steps]);
    }
    for (size_t k = 0; k < steps; ++k) out[start + k] += total(sums[k]) * scale[k];
  }
}

void multiply_terms(double scale, const double* factor, const double* addend, size_t size,
                    double* terms) {
  for (size_t k = 0; k < size; k += width) {
    const Pack a = scale * load(factor + k);
    const Pack b = scale * load(factor + size + k);
    const Pack real = load(terms + k);
    const Pack imag = load(terms + size + k);
    const Pack c = addend != nullptr ? load(addend + k) : Pack{};
    const Pack d = addend != nullptr ? load(addend + size + k) : Pack{};
    store(terms + k, fused(a, real, fused(-b, imag, c)));
    store(terms + size + k, fused(a, imag, fused(b, real, d)));
  }
}

void moebius(double a, double b, const double* terms, size_t size, double* out) {
  for (size_t k = 0; k < size; k += width) {
    const Pack above = fused(splat(-b), load(terms + k), splat(a));
    const Pack below = fused(splat(-b), load(terms + k), splat(1));
    const Pack imag = -b * load(terms + size + k);
    const Pack inverse = 1 / fused(below, below, imag * imag);
    store(out + k, fused(above, below, imag * imag) * inverse);
    store(out + size + k, (1 - a) * imag * inverse);
  }
}

TermSizes filter_terms(const double* weights, size_t size, double scale, const double* terms,
                       double* parts) {
  Pack largest{};
  Pack sum{};
  for (size_t k = 0; k < size; k += width) {
    const Pack real = scale * load(terms + k);
    const Pack imag = scale * load(terms + size + k);
    const Pack magnitude = absolute(real) + absolute(imag);
    largest = magnitude > largest ? magnitude : largest;
    sum += magnitude;
    for (size_t f = 0; f < 2; ++f) {
      const Pack weight = load(weights + f * size + k);
      store(parts + 2 * f * size + k, real * weight);
      store(parts + (2 * f + 1) * size + k, imag * weight);
    }
  }
  return {greatest(largest), total(sum)};
}

FilteredSums filtered_sums(const double* parts, size_t size, double angle) {
  // With fewer packs than this at once, Horner's rule would wait for its own multiply-adds.
  constexpr size_t chains = packs > 2 ? packs : 2;
  constexpr size_t stride = chains * width;
  const CosSin turn = cos_sin(splat(angle * stride));
  // These come first, or GCC would keep their constants in the registers that the sums need.
  double cos[stride];
  double sin[stride];
  for (size_t i = 0; i < stride; i += width) {
    const CosSin phase = cos_sin(angle * load(places + i));
    store(cos + i, phase.cos);
    store(sin + i, phase.sin);
  }
  // For the filter [0] and the band-pass [1].
  Pack sum_real[2][chains] = {};
  Pack sum_imag[2][chains] = {};
  for (size_t k = size; k > 0; k -= stride) {
    for (size_t p = 0; p < chains; ++p) {
      for (size_t f = 0; f < 2; ++f) {
        const double* const real = parts + 2 * f * size + k - stride + p * width;
        const Pack re = sum_real[f][p];
        const Pack im = sum_imag[f][p];
        sum_real[f][p] = fused(re, turn.cos, fused(-im, turn.sin, load(real)));
        sum_imag[f][p] = fused(re, turn.sin, fused(im, turn.cos, load(real + size)));
      }
    }
  }
  Pack sums[3] = {};
  for (size_t p = 0; p < chains; ++p) {
    const Pack re = load(cos + p * width);
    const Pack im = load(sin + p * width);
    sums[0] += sum_real[0][p] * re - sum_imag[0][p] * im;
    sums[1] += sum_real[1][p] * re - sum_imag[1][p] * im;
    sums[2] += sum_real[1][p] * im + sum_imag[1][p] * re;
  }
  return {total(sums[0]), total(sums[1]), total(sums[2])};
}

constexpr Kernels table{dot,
                        add_scaled,
                        slide,
                        multiply,
                        combine_rows<>,
                        exp_in_place,
                        delay_transform,
                        legendre_moments,
                        poisson_terms,
                        multiply_terms,
                        moebius,
                        filter_terms,
                        filtered_sums};

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

namespace qcore::detail {

template <>
const Kernels& compiled_kernels<Kernels, InstructionSet::QCORE_ISA>() {
  return QCORE_ISA::table;
}

}  // namespace qcore::detail

// NOLINTEND(modernize-avoid-c-arrays)
