// Compiled once for each instruction set, which QCORE_ISA names. It may call no inline function
// with external linkage, and so uses plain arrays and nothing of the standard library.
// NOLINTBEGIN(modernize-avoid-c-arrays)

#include "numerics/simd/kernels.hpp"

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

void exp_in_place(double* x, size_t padded_size) {
  for (size_t i = 0; i < padded_size; i += width) store(x + i, exp(load(x + i)));
}

void decay(const double* x, size_t padded_size, double s_real, double s_imag, double* real,
           double* imag) {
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

FilteredSums filtered_sums(const double* real, const double* imag, const double* filter,
                           const double* band, size_t padded_size, double turn_real,
                           double turn_imag) {
  double power_real[lanes + 1] = {1, turn_real};
  double power_imag[lanes + 1] = {0, turn_imag};
  for (size_t k = 2; k <= lanes; ++k) {
    const size_t a = k / 2;
    const size_t b = k - a;
    power_real[k] = power_real[a] * power_real[b] - power_imag[a] * power_imag[b];
    power_imag[k] = power_real[a] * power_imag[b] + power_imag[a] * power_real[b];
  }
  const Pack stride_real = splat(power_real[lanes]);
  const Pack stride_imag = splat(power_imag[lanes]);
  // Horner's rule in turn^lanes, for the filter [0] and the band-pass [1].
  Pack sum_real[2][packs] = {};
  Pack sum_imag[2][packs] = {};
  const double* const weights[2] = {filter, band};
  for (size_t k = padded_size; k > 0; k -= lanes) {
    for (size_t p = 0; p < packs; ++p) {
      const size_t at = k - lanes + p * width;
      for (size_t f = 0; f < 2; ++f) {
        const Pack weight = load(weights[f] + at);
        const Pack re = sum_real[f][p];
        const Pack im = sum_imag[f][p];
        sum_real[f][p] = fused(re, stride_real, fused(-im, stride_imag, weight * load(real + at)));
        sum_imag[f][p] = fused(re, stride_imag, fused(im, stride_real, weight * load(imag + at)));
      }
    }
  }
  Pack sums[3] = {};
  for (size_t p = 0; p < packs; ++p) {
    const Pack re = load(power_real + p * width);
    const Pack im = load(power_imag + p * width);
    sums[0] += sum_real[0][p] * re - sum_imag[0][p] * im;
    sums[1] += sum_real[1][p] * re - sum_imag[1][p] * im;
    sums[2] += sum_real[1][p] * im + sum_imag[1][p] * re;
  }
  return {total(sums[0]), total(sums[1]), total(sums[2])};
}

Pack get(const Lanes& from, size_t p) { return load(from.lane + p * width); }
void put(Lanes& to, size_t p, Pack pack) { store(to.lane + p * width, pack); }

void panjer_tails(const Lanes& none, const Lanes& a, const Lanes& b, size_t size, Lanes* exceed) {
  Pack term[packs];
  for (size_t p = 0; p < packs; ++p) term[p] = get(none, p);
  const auto advance = [&](size_t k) {
    const Pack inverse = splat(1 / static_cast<double>(k));
    for (size_t p = 0; p < packs; ++p) term[p] *= fused(get(b, p), inverse, get(a, p));
  };
  for (size_t k = 1; k <= size; ++k) {
    advance(k);
    for (size_t p = 0; p < packs; ++p) put(exceed[k - 1], p, term[p]);
  }
  // A lane is done when a term no longer changes its sum. Later terms cannot change it either, so
  // its bits do not depend on how long its neighbours take.
  Pack tail[packs] = {};
  Pack excess[packs] = {};
  Pack pending[packs] = {};
  bool done = false;
  for (size_t beyond = 1; !done && beyond < 4 * size + 256;) {
    for (const size_t end = beyond + 8; beyond < end; ++beyond) {
      advance(size + beyond);
      for (size_t p = 0; p < packs; ++p) {
        tail[p] += term[p];
        excess[p] = fused(term[p], splat(static_cast<double>(beyond)), excess[p]);
      }
    }
    Pack any{};
    for (size_t p = 0; p < packs; ++p) {
      pending[p] = term[p] * (1e17 * static_cast<double>(beyond)) > excess[p] ? splat(1) : Pack{};
      any += pending[p];
    }
    done = total(any) == 0;
  }
  for (size_t p = 0; p < packs; ++p) {
    const Pack undefined = reinterpret<Pack>(~Bits{});
    put(exceed[size], p, pending[p] == Pack{} ? excess[p] : undefined);
  }
  for (size_t k = size; k-- > 0;) {
    for (size_t p = 0; p < packs; ++p) {
      tail[p] += get(exceed[k], p);
      put(exceed[k], p, tail[p]);
    }
  }
}

/// x[n] = (x[n] + sum of x[j] exceed[n - j] over j < n) / none, for `rows` values of n at once,
/// so that each loaded x[j] serves several multiply-adds.
template <size_t rows>
void cross_levels(const Pack* inverse, const Lanes* exceed, size_t n, Lanes* x) {
  Pack sums[rows][packs];
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) sums[r][p] = get(x[n + r], p);
  }
  // Several steps of j share most of their loads of the kernel. n is a multiple of `rows`.
  constexpr size_t steps = rows;
  for (size_t j = 0; j < n; j += steps) {
    const Lanes* const nearest = exceed + (n - j - (steps - 1));
    for (size_t p = 0; p < packs; ++p) {
      Pack known[steps];
      for (size_t d = 0; d < steps; ++d) known[d] = get(x[j + steps - 1 - d], p);
      for (size_t k = 0; k < rows + steps - 1; ++k) {
        const Pack term = get(nearest[k], p);
        for (size_t d = 0; d < steps; ++d) {
          if (k >= d && k - d < rows) sums[k - d][p] = fused(known[d], term, sums[k - d][p]);
        }
      }
    }
  }
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) {
      const Pack known = sums[r][p] * inverse[p];
      put(x[n + r], p, known);
      for (size_t later = r + 1; later < rows; ++later) {
        sums[later][p] = fused(known, get(exceed[later - r], p), sums[later][p]);
      }
    }
  }
}

void level_crossing(const Lanes& none, const Lanes* exceed, size_t size, Lanes* x, Lanes& served,
                    Lanes& lost) {
  constexpr size_t rows = packs > 2 ? 2 : 4;
  Pack inverse[packs];
  for (size_t p = 0; p < packs; ++p) inverse[p] = 1 / get(none, p);
  // No service leaves a full buffer behind, so the last x is its forcing alone.
  size_t n = 0;
  for (; n + rows < size; n += rows) cross_levels<rows>(inverse, exceed, n, x);
  for (; n + 1 < size; ++n) cross_levels<1>(inverse, exceed, n, x);
  Pack excess[packs];
  Pack starts[packs] = {};
  Pack overflow[packs];
  for (size_t p = 0; p < packs; ++p) {
    excess[p] = get(exceed[size], p);
    overflow[p] = get(lost, p);
  }
  for (size_t j = 0; j < size; ++j) {
    for (size_t p = 0; p < packs; ++p) {
      excess[p] += get(exceed[size - 1 - j], p);
      starts[p] += get(x[j], p);
      overflow[p] = fused(get(x[j], p), excess[p], overflow[p]);
    }
  }
  for (size_t p = 0; p < packs; ++p) {
    put(served, p, get(served, p) + starts[p]);
    put(lost, p, overflow[p]);
  }
}

}  // namespace

const Kernels table = {QCORE_ISA_NAME, dot,           add_scaled,   slide,
                       multiply,       exp_in_place,  decay,        legendre_moments,
                       poisson_terms,  filtered_sums, panjer_tails, level_crossing};

}  // namespace qcore::detail::QCORE_ISA

// NOLINTEND(modernize-avoid-c-arrays)
