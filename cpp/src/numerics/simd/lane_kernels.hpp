#pragma once

// The kernels that solve one model in each lane. A part of kernels.cpp, under the same rules.
// NOLINTBEGIN(modernize-avoid-c-arrays,misc-definitions-in-headers)

#include "numerics/simd/kernels.hpp"
#include "numerics/simd/pack.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {  // NOLINT(misc-anonymous-namespace-in-header)

using std::size_t;

/// Packs in one group of `lanes` doubles.
constexpr size_t packs = lanes / width;

/// Terms of a sequence that are summed at once, so that each load serves several multiply-adds.
constexpr size_t block = packs > 2 ? 2 : 4;

Pack get(const Lanes& from, size_t p) { return load(from.lane + p * width); }

void put(Lanes& to, size_t p, Pack pack) { store(to.lane + p * width, pack); }

/// A division would take longer than the rest of a step of Panjer's recurrence.
struct Reciprocals {
  static constexpr size_t count = 5 * most_in_lanes + 272;
  double of[count] = {};

  constexpr Reciprocals() {
    for (size_t k = 1; k < count; ++k) of[k] = 1 / static_cast<double>(k);
  }
};
constexpr Reciprocals reciprocals;

void panjer_counts(const Lanes& a, const Lanes& first, size_t size, Lanes* mass, Lanes* exceed,
                   Lanes& excess) {
  Pack term[packs];
  Pack offset[packs];
  Pack slope[packs];
  for (size_t p = 0; p < packs; ++p) {
    term[p] = get(mass[0], p) * get(first, p);
    put(mass[1], p, term[p]);
    offset[p] = get(a, p);
    slope[p] = get(first, p) - offset[p];
  }
  const auto advance = [&](size_t k) {
    const Pack inverse = splat(reciprocals.of[k]);
    for (size_t p = 0; p < packs; ++p) term[p] *= fused(slope[p], inverse, offset[p]);
  };
  for (size_t k = 2; k <= size; ++k) {
    advance(k);
    for (size_t p = 0; p < packs; ++p) put(mass[k], p, term[p]);
  }
  // A lane is done when a term no longer changes its sum. Later terms cannot change it either, so
  // its bits do not depend on how long its neighbours take.
  Pack tail[packs] = {};
  Pack over[packs] = {};
  Pack pending[packs] = {};
  Pack past{};
  bool done = false;
  for (size_t beyond = 1; !done && beyond < 4 * size + 256;) {
    for (const size_t end = beyond + 8; beyond < end; ++beyond) {
      advance(size + beyond);
      past += 1;
      for (size_t p = 0; p < packs; ++p) {
        tail[p] += term[p];
        over[p] = fused(term[p], past, over[p]);
      }
    }
    Pack any{};
    for (size_t p = 0; p < packs; ++p) {
      pending[p] = term[p] * (1e17 * past) > over[p] ? splat(1) : Pack{};
      any += pending[p];
    }
    done = total(any) == 0;
  }
  const Pack undefined = reinterpret<Pack>(~Bits{});
  for (size_t p = 0; p < packs; ++p) put(excess, p, pending[p] == Pack{} ? over[p] : undefined);
  for (size_t k = size; k-- > 0;) {
    for (size_t p = 0; p < packs; ++p) put(exceed[k], p, tail[p] += get(mass[k + 1], p));
  }
}

/// Adds x[j] kernel[n + r - j] to sums[r], for j below `count`, which is a multiple of `rows`.
template <size_t rows>
inline void add_products(const Lanes* x, size_t count, const Lanes* kernel, size_t n,
                         Pack (&sums)[rows][packs]) {
  // Several steps of j share most of their loads of the kernel.
  for (size_t j = 0; j < count; j += rows) {
    const Lanes* const nearest = kernel + (n - j - (rows - 1));
    for (size_t p = 0; p < packs; ++p) {
      Pack known[rows];
      for (size_t d = 0; d < rows; ++d) known[d] = get(x[j + rows - 1 - d], p);
      for (size_t k = 0; k < 2 * rows - 1; ++k) {
        const Pack term = get(nearest[k], p);
        for (size_t d = 0; d < rows; ++d) {
          if (k >= d && k - d < rows) sums[k - d][p] = fused(known[d], term, sums[k - d][p]);
        }
      }
    }
  }
}

/// Solves for `rows` values from x[n] on, where n is a multiple of `rows`.
template <size_t rows>
void renew_block(const Pack* inverse, const Lanes* kernel, const Lanes* forcing, size_t n,
                 Lanes* x) {
  Pack sums[rows][packs];
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) sums[r][p] = get(forcing[n + r], p);
  }
  add_products<rows>(x, n, kernel, n, sums);
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) {
      const Pack known = sums[r][p] * inverse[p];
      put(x[n + r], p, known);
      for (size_t later = r + 1; later < rows; ++later) {
        sums[later][p] = fused(known, get(kernel[later - r], p), sums[later][p]);
      }
    }
  }
}

void renew(const Lanes& pivot, const Lanes* kernel, const Lanes* forcing, size_t size, Lanes* x) {
  Pack inverse[packs];
  for (size_t p = 0; p < packs; ++p) inverse[p] = 1 / get(pivot, p);
  size_t n = 0;
  for (; n + block <= size; n += block) renew_block<block>(inverse, kernel, forcing, n, x);
  for (; n + 2 <= size; n += 2) renew_block<2>(inverse, kernel, forcing, n, x);
  if (n < size) renew_block<1>(inverse, kernel, forcing, n, x);
}

template <size_t rows>
void convolve_block(const Lanes* x, size_t terms, const Lanes* kernel, size_t n, Lanes* out) {
  Pack sums[rows][packs] = {};
  add_products<rows>(x, terms < n ? (terms + rows - 1) / rows * rows : n, kernel, n, sums);
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) {
      for (size_t j = 0; j <= r && n < terms; ++j) {
        sums[r][p] = fused(get(x[n + j], p), get(kernel[r - j], p), sums[r][p]);
      }
      put(out[n + r], p, sums[r][p]);
    }
  }
}

void convolve(const Lanes* x, size_t terms, const Lanes* kernel, size_t size, Lanes* out) {
  size_t n = 0;
  for (; n + block <= size; n += block) convolve_block<block>(x, terms, kernel, n, out);
  for (; n + 2 <= size; n += 2) convolve_block<2>(x, terms, kernel, n, out);
  if (n < size) convolve_block<1>(x, terms, kernel, n, out);
}

void spill(const Lanes* x, const Lanes* terms, const Lanes& rest, size_t size, Lanes& total,
           Lanes& weighted) {
  Pack reach[packs];
  Pack plain[packs];
  Pack sum[packs];
  for (size_t p = 0; p < packs; ++p) {
    reach[p] = get(rest, p);
    plain[p] = get(total, p);
    sum[p] = get(weighted, p);
  }
  for (size_t j = 0; j < size; ++j) {
    for (size_t p = 0; p < packs; ++p) {
      reach[p] += get(terms[size - 1 - j], p);
      plain[p] += get(x[j], p);
      sum[p] = fused(get(x[j], p), reach[p], sum[p]);
    }
  }
  for (size_t p = 0; p < packs; ++p) {
    put(total, p, plain[p]);
    put(weighted, p, sum[p]);
  }
}

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

// NOLINTEND(modernize-avoid-c-arrays,misc-definitions-in-headers)
