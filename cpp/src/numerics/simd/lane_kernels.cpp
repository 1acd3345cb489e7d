// Compiled once for each instruction set, under the rules of kernels.cpp.
// NOLINTBEGIN(modernize-avoid-c-arrays)

#include "numerics/simd/lane_kernels.hpp"

#include <cmath>

#include "numerics/simd/instruction_set.hpp"
#include "numerics/simd/pack.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail::QCORE_ISA {
namespace {

using std::size_t;

/// Packs in one group of `lanes` doubles.
constexpr size_t packs = lanes / width;

/// Terms of a sequence that are summed at once, so that each load serves several multiply-adds.
constexpr size_t block = packs > 2 ? lane_block / 2 : lane_block;

Pack get(const Lanes& from, size_t p) { return load(from.lane + p * width); }

void put(Lanes& to, size_t p, Pack pack) { store(to.lane + p * width, pack); }

/// Many processors are a hundred times slower on subnormal numbers, so these are dropped.
Pack above(Pack floor, Pack value) { return value < floor ? Pack{} : value; }

/// A division would take longer than the rest of a step of Panjer's recurrence.
struct Reciprocals {
  static constexpr size_t count = 512;
  double of[count] = {};

  constexpr Reciprocals() {
    for (size_t k = 1; k < count; ++k) of[k] = 1 / static_cast<double>(k);
  }
};
constexpr Reciprocals reciprocals;

/// log(1 + y) / y for y >= 0, from log(1 + y) = e log 2 + 2 artanh s with |s| < 0.172.
Pack log1p_ratio(Pack y) {
  const Bits exponent = reinterpret<Bits>((1 + y) * 1.4142135623730951) >> 52;
  const Pack power = reinterpret<Pack>(exponent << 52);
  const Pack e = reinterpret<Pack>(exponent | reinterpret<Bits>(splat(0x1p52))) - (0x1p52 + 1023);
  const Pack inverse = 1 / (y + (power + 1));
  const Pack s = (y - (power - 1)) * inverse;
  const Pack series =
      estrin<0, 11>([](size_t k) { return 2 / static_cast<double>(2 * k + 1); }, s * s);
  return e == Pack{} ? series * inverse : fused(e, splat(0.6931471805599453), series * s) * (1 / y);
}

/// Panjer's recurrence, P(k) = P(k - 1) (offset + slope / k), from k = 2.
struct Recurrence {
  Pack term[packs];
  Pack offset[packs];
  Pack slope[packs];

  static Pack inverse(size_t k) {
    return splat(k < Reciprocals::count ? reciprocals.of[k] : 1 / static_cast<double>(k));
  }

  /// Two steps, of which the second does not wait for the first. `between` gets the first's terms.
  void advance_twice(size_t k, Pack* between) {
    const Pack first = inverse(k);
    const Pack second = inverse(k + 1);
    for (size_t p = 0; p < packs; ++p) {
      const Pack ratio = fused(slope[p], first, offset[p]);
      between[p] = term[p] * ratio;
      term[p] *= ratio * fused(slope[p], second, offset[p]);
    }
  }

  void flush() {
    for (size_t p = 0; p < packs; ++p) term[p] = above(splat(vanishing), term[p]);
  }
};

/// Sums the terms after P(size) into `tail`, and with the weights 1, 2, ... into `excess`.
///
/// They are hypergeometric series in scale / (1 + scale). Pfaff's transformation gives series in
/// -scale, with the same form of recurrence, whose terms first fall like those of a Poisson law.
///
/// A lane whose sums are done has its later terms set to zero, so its bits do not depend on how
/// long its neighbours take.
inline void sum_beyond(const GammaCounts& law, Recurrence counts, size_t size, Pack* tail,
                       Lanes& excess) {
  // A sum ends at a term of this share. The slowest terms fall by 0.93 a step, so the rest is under
  // 14 such shares, and up to 600 steps are taken.
  constexpr double least_share = 1e-15;
  // Pfaff's series falls by half a step at least for a scale below 1/2. With a greater one it may
  // diverge, but only after it has fallen by exp(-size / scale), which exp(-48) puts past rounding.
  const Pack largest_scale = splat(0.5 + static_cast<double>(size) / 48);
  Pack over[packs];
  Pack factor[packs];
  for (size_t p = 0; p < packs; ++p) {
    counts.term[p] *= fused(counts.slope[p], Recurrence::inverse(size + 1), counts.offset[p]);
    tail[p] = over[p] = counts.term[p];
    const Pack scale = get(law.scale, p);
    const Pack slope = fused(scale, splat(static_cast<double>(size + 1)), get(law.mean, p));
    factor[p] = scale < largest_scale ? 1 + scale : splat(1);
    counts.offset[p] = scale < largest_scale ? -scale : counts.offset[p];
    counts.slope[p] = scale < largest_scale ? slope : counts.slope[p];
  }
  Pack past{};
  bool done = false;
  for (size_t beyond = 2; !done && beyond < 768;) {
    // The floor comes from the sum before these steps, so that the next ones need not wait for it.
    Pack floor[packs];
    for (size_t p = 0; p < packs; ++p)
      floor[p] = fused(over[p], splat(least_share), vanishing * (past + 8));
    for (const size_t end = beyond + 8; beyond < end; beyond += 2) {
      Pack between[packs];
      counts.advance_twice(size + beyond, between);
      past += 2;
      for (size_t p = 0; p < packs; ++p) {
        const Pack both = between[p] + counts.term[p];
        tail[p] += both;
        over[p] += fused(both, past, counts.term[p]);
      }
    }
    Pack any{};
    for (size_t p = 0; p < packs; ++p) {
      counts.term[p] = absolute(counts.term[p]) * past < floor[p] ? Pack{} : counts.term[p];
      any += absolute(counts.term[p]);
    }
    done = total(any) == 0;
  }
  const Pack undefined = reinterpret<Pack>(~Bits{});
  for (size_t p = 0; p < packs; ++p) {
    tail[p] *= factor[p];
    put(excess, p, counts.term[p] == Pack{} ? over[p] * (factor[p] * factor[p]) : undefined);
  }
}

void gamma_counts(const GammaCounts& law, size_t size, Lanes* mass, Lanes* exceed) {
  Recurrence counts;
  for (size_t p = 0; p < packs; ++p) {
    const Pack scale = get(law.scale, p);
    const Pack none = exp(-get(law.mean, p) * log1p_ratio(scale));
    const Pack first = get(law.mean, p) / (1 + scale);
    counts.term[p] = none * first;
    counts.offset[p] = scale / (1 + scale);
    counts.slope[p] = first - counts.offset[p];
    put(mass[0], p, none);
    put(mass[1], p, counts.term[p]);
  }
  for (size_t k = 2; k <= size; k += 2) {
    Pack between[packs];
    counts.advance_twice(k, between);
    if (k % 16 == 0) counts.flush();
    for (size_t p = 0; p < packs; ++p) {
      put(mass[k], p, between[p]);
      if (k == size) counts.term[p] = between[p];
      if (k < size) put(mass[k + 1], p, counts.term[p]);
    }
  }
  Pack tail[packs];
  sum_beyond(law, counts, size, tail, exceed[size]);
  // Terms are added in pairs, which halves the chain of additions.
  size_t k = size;
  for (; k >= 2; k -= 2) {
    for (size_t p = 0; p < packs; ++p) {
      put(exceed[k - 1], p, tail[p] + get(mass[k], p));
      put(exceed[k - 2], p, tail[p] += get(mass[k], p) + get(mass[k - 1], p));
    }
  }
  for (size_t p = 0; k == 1 && p < packs; ++p) put(exceed[0], p, tail[p] + get(mass[1], p));
}

/// A lower bound on 1 / z, where the sum of kernel[k] z^k is the pivot, or zero if z is above
/// 2^15. The solution falls no faster than z^-n. The first terms alone err on the safe side.
void least_ratio(const Lanes& pivot, const Lanes* kernel, size_t size, Pack* ratio) {
  constexpr double steps[] = {4096, 64, 8, 2.83, 1.682, 1.297, 1.139, 1.067, 1.033, 1.0164};
  Pack below[packs];
  for (size_t p = 0; p < packs; ++p) {
    below[p] = splat(0x1p-8);
    ratio[p] = Pack{};
  }
  for (const double step : steps) {
    Pack sum[packs] = {};
    for (size_t k = size < 32 ? size : 32; k-- > 1;) {
      for (size_t p = 0; p < packs; ++p) sum[p] = fused(sum[p], below[p] * step, get(kernel[k], p));
    }
    for (size_t p = 0; p < packs; ++p) {
      const Pack z = below[p] * step;
      const auto overshoots = sum[p] * z >= get(pivot, p);
      ratio[p] = overshoots ? 1 / z : ratio[p];
      below[p] = overshoots ? below[p] : z;
    }
  }
}

size_t cut(const Lanes& pivot, const Lanes* kernel, size_t size, Lanes* kept) {
  // Term k has the share kernel[k] z^k / pivot of each value, however small the term itself is.
  Pack ratio[packs];
  least_ratio(pivot, kernel, size, ratio);
  Pack floor[packs];
  Pack last[packs] = {};
  Pack place{};
  for (size_t p = 0; p < packs; ++p) floor[p] = negligible * get(pivot, p);
  for (size_t k = 0; k < size; ++k, place += 1) {
    for (size_t p = 0; p < packs; ++p) {
      const Pack term = above(floor[p], get(kernel[k], p));
      put(kept[k], p, k == 0 ? get(kernel[0], p) : term);
      last[p] = term > Pack{} ? place : last[p];
      floor[p] = above(splat(1e-300), floor[p] * ratio[p]);
    }
  }
  Lanes lasts;
  for (size_t p = 0; p < packs; ++p) put(lasts, p, last[p]);
  double most = 0;
  for (const double own : lasts.lane) most = own > most ? own : most;
  return static_cast<size_t>(most) + 1;
}

/// Adds x[j] kernel[n + r - j] to sums[r], for from <= j < to, which are multiples of `steps`.
template <size_t rows, size_t steps = rows>
inline void add_products(const Lanes* x, size_t from, size_t to, const Lanes* kernel, size_t n,
                         Pack (&sums)[rows][packs]) {
  // Eight sums hide the latency of a multiply-add. With fewer, the steps take turns at more sets.
  constexpr size_t wanted = (8 + rows * packs - 1) / (rows * packs);
  constexpr size_t sets = wanted < steps ? wanted : steps;
  Pack spare[sets][rows][packs] = {};
  // Several steps of j share most of their loads of the kernel.
  for (size_t j = from; j < to; j += steps) {
    const Lanes* const nearest = kernel + (n - j - (steps - 1));
    for (size_t p = 0; p < packs; ++p) {
      Pack known[steps];
      for (size_t d = 0; d < steps; ++d) known[d] = get(x[j + steps - 1 - d], p);
      for (size_t k = 0; k < rows + steps - 1; ++k) {
        const Pack term = in_register(get(nearest[k], p));
        for (size_t d = 0; d < steps; ++d) {
          if (k < d || k - d >= rows) continue;
          Pack& sum = d % sets == 0 ? sums[k - d][p] : spare[d % sets][k - d][p];
          sum = fused(known[d], term, sum);
        }
      }
    }
  }
  for (size_t set = 1; set < sets; ++set) {
    for (size_t r = 0; r < rows; ++r) {
      for (size_t p = 0; p < packs; ++p) sums[r][p] += spare[set][r][p];
    }
  }
}

/// The first terms of the solution for a unit forcing. With them, the values of a block follow from
/// its sums side by side, where substitution would take them one after another.
struct Resolvent {
  Pack term[block][packs];

  Resolvent(const LaneRenewal& renewal, size_t count) {
    for (size_t p = 0; p < packs; ++p) {
      term[0][p] = 1 / get(*renewal.pivot, p);
      for (size_t r = 1; r < block; ++r) {
        Pack sum{};
        for (size_t j = 0; j < r && r < count; ++j) {
          sum = fused(term[j][p], get(renewal.kernel[r - j], p), sum);
        }
        term[r][p] = sum * term[0][p];
      }
    }
  }
};

/// Solves for `rows` values from x[n] on, where n is a multiple of `steps`.
template <size_t rows, size_t steps>
inline void renew_block(const Resolvent& resolvent, const LaneRenewal& renewal, size_t n,
                        Lanes* x) {
  Pack sums[rows][packs];
  const bool is_forced = n < renewal.forced;
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) sums[r][p] = is_forced ? get(x[n + r], p) : Pack{};
  }
  const Lanes* const kernel = renewal.kernel;
  const size_t reach = renewal.width - 1;
  add_products<rows, steps>(x, n > reach ? (n - reach) / steps * steps : 0, n, kernel, n, sums);
  for (size_t r = 0; r < rows; ++r) {
    for (size_t p = 0; p < packs; ++p) {
      Pack value = sums[0][p] * resolvent.term[r][p];
      for (size_t j = 1; j <= r; ++j) value = fused(sums[j][p], resolvent.term[r - j][p], value);
      put(x[n + r], p, above(splat(1e-290), value));
    }
  }
}

/// The sum of kernel[k] z^k over k >= 1. The terms go by k modulo 4, so that the steps of Horner's
/// rule do not wait for one another.
Pack kernel_at(const LaneRenewal& renewal, Pack z, size_t p) {
  const Pack square = z * z;
  const Pack fourth = square * square;
  size_t k = (renewal.width - 1) / 4 * 4;
  Pack sums[4];
  for (size_t d = 0; d < 4; ++d)
    sums[d] = k + d + 1 < renewal.width ? get(renewal.kernel[k + d + 1], p) : Pack{};
  for (; k > 0; k -= 4) {
    for (size_t d = 0; d < 4; ++d)
      sums[d] = fused(sums[d], fourth, get(renewal.kernel[k + d - 3], p));
  }
  return z * fused(square, fused(z, sums[3], sums[2]), fused(z, sums[1], sums[0]));
}

/// By the renewal theorem the solution becomes geometric. That is taken to have happened by x[n]
/// if its ratio has held over a block, and solves the characteristic equation.
void notice_geometric(const LaneRenewal& renewal, const Lanes* x, size_t n) {
  // The second bounds the error of the ratio, which 4096 steps raise to 2e-11 at most. With the
  // first, a ratio that is tried seldom fails.
  constexpr double most_change = 4e-13;
  constexpr double most_residual = 4e-15;
  for (size_t p = 0; p < packs; ++p) {
    const Pack known = get(*renewal.ratio, p);
    const Pack z = get(x[n - 1], p) / get(x[n], p);
    const Pack earlier = get(x[n - 1 - lane_block], p);
    const Pack change = absolute(fused(z, get(x[n - lane_block], p), -earlier));
    const Pack has_held = change < most_change * earlier ? splat(1) : Pack{};
    const Pack is_new = known == Pack{} ? has_held : Pack{};
    if (total(is_new) == 0) continue;
    const Pack pivot = get(*renewal.pivot, p);
    const Pack residual = absolute(kernel_at(renewal, z, p) - pivot);
    const Pack solves = residual < most_residual * pivot ? is_new : Pack{};
    put(*renewal.ratio, p, solves > Pack{} ? get(x[n], p) / get(x[n - 1], p) : known);
  }
}

/// Continues the lanes that are geometric, for from <= n < to.
void extend_geometric(const Lanes& ratios, size_t from, size_t to, Lanes* x) {
  for (size_t p = 0; p < packs; ++p) {
    const Pack ratio = get(ratios, p);
    const Pack square = ratio * ratio;
    const Pack powers[lane_block] = {ratio, square, square * ratio, square * square};
    for (size_t n = from; n < to; n += lane_block) {
      const Pack last = get(x[n - 1], p);
      for (size_t r = 0; r < lane_block && n + r < to; ++r) {
        const Pack next = above(splat(1e-290), last * powers[r]);
        put(x[n + r], p, ratio > Pack{} ? next : get(x[n + r], p));
      }
    }
  }
}

size_t count_geometric(const Lanes& ratio) {
  Pack count{};
  for (size_t p = 0; p < packs; ++p) count += get(ratio, p) > Pack{} ? splat(1) : Pack{};
  return static_cast<size_t>(total(count));
}

void renew(const LaneRenewal& given, size_t from, size_t to, Lanes* x) {
  constexpr size_t earliest =
      5 * lane_block;                 // few gamma laws settle sooner, and a look has a cost
  const LaneRenewal renewal = given;  // a copy, which x cannot overwrite
  const Resolvent resolvent(renewal, to);
  for (size_t start = from; start < to; start += lane_block) {
    const bool looks = renewal.ratio != nullptr && start > earliest;
    if (looks) notice_geometric(renewal, x, start - 1);
    const size_t geometric = looks ? count_geometric(*renewal.ratio) : 0;
    if (geometric == lanes) return extend_geometric(*renewal.ratio, start, to, x);
    const size_t end = start + lane_block < to ? start + lane_block : to;
    size_t n = start;
    for (; n + block <= end; n += block) renew_block<block, block>(resolvent, renewal, n, x);
    if (n + 3 == end) renew_block<3, block>(resolvent, renewal, n, x);
    if (n + 2 == end) renew_block<2, block>(resolvent, renewal, n, x);
    if (n + 1 == end) renew_block<1, block>(resolvent, renewal, n, x);
    if (geometric > 0) extend_geometric(*renewal.ratio, start, end, x);
  }
}

template <size_t rows>
void convolve_block(const Lanes* x, size_t terms, const Lanes* kernel, size_t n, Lanes* out) {
  Pack sums[rows][packs] = {};
  add_products<rows>(x, 0, terms < n ? (terms + rows - 1) / rows * rows : n, kernel, n, sums);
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

/// By parts: terms[k] is weighted by the sum of the last k + 1 of x.
void spill(const Lanes* x, const Lanes* terms, const Lanes& rest, size_t size, Lanes& total,
           Lanes& weighted) {
  Pack later[packs] = {};
  Pack sums[2][packs] = {};
  // Terms are taken in pairs, which halves the chains of additions. The pairs are counted from
  // x[0], so that zeros at the end, for a neighbour's sake, change no bits.
  size_t k = size % 2;
  for (size_t p = 0; k == 1 && p < packs; ++p) {
    later[p] = get(x[size - 1], p);
    sums[1][p] = later[p] * get(terms[0], p);
  }
  for (; k + 2 <= size; k += 2) {
    for (size_t p = 0; p < packs; ++p) {
      const Pack last = get(x[size - 1 - k], p);
      sums[0][p] = fused(later[p] + last, get(terms[k], p), sums[0][p]);
      later[p] += last + get(x[size - 2 - k], p);
      sums[1][p] = fused(later[p], get(terms[k + 1], p), sums[1][p]);
    }
  }
  for (size_t p = 0; p < packs; ++p) {
    put(total, p, get(total, p) + later[p]);
    put(weighted, p, get(weighted, p) + fused(later[p], get(rest, p), sums[0][p] + sums[1][p]));
  }
}

struct ComplexPack {
  Pack real;
  Pack imag;
};

ComplexPack get(const ComplexLanes& from, size_t p) {
  return {get(from.real, p), get(from.imag, p)};
}

ComplexPack product_plus(ComplexPack a, ComplexPack b, ComplexPack c) {
  return {fused(a.real, b.real, fused(-a.imag, b.imag, c.real)),
          fused(a.real, b.imag, fused(a.imag, b.real, c.imag))};
}

ComplexPack product(ComplexPack a, ComplexPack b) {
  return {fused(a.real, b.real, -(a.imag * b.imag)), fused(a.real, b.imag, a.imag * b.real)};
}

/// Puts q[i + 1] at 2 i and 2 i + 1.
void quotients_downward(const QuotientSum& sum, Lanes* quotients) {
  ComplexPack tail[packs] = {};
  for (size_t i = sum.terms_down > sum.size ? sum.terms_down - 1 : sum.size; i-- > 0;) {
    for (size_t p = 0; p < packs; ++p) {
      tail[p] = product_plus(tail[p], get(sum.x, p), {splat(sum.terms[i + 1]), Pack{}});
      if (i >= sum.size) continue;
      put(quotients[2 * i], p, tail[p].real);
      put(quotients[2 * i + 1], p, tail[p].imag);
    }
  }
}

ComplexLanes quotient_sum(const QuotientSum& sum, Lanes* scratch) {
  if (sum.terms_down > 0) quotients_downward(sum, scratch);
  ComplexLanes result;
  for (size_t p = 0; p < packs; ++p) {
    const ComplexPack x = get(sum.x, p);
    const Pack norm = x.real * x.real + x.imag * x.imag;
    const ComplexPack inverse{x.real / norm, -x.imag / norm};
    const ComplexPack factor = get(sum.factor, p);
    const auto downward = get(sum.is_downward, p) > Pack{};
    ComplexPack tail = get(sum.whole, p);
    ComplexPack power{splat(1), Pack{}};
    ComplexPack inner{};  // the sum over i so far
    ComplexPack outer{};  // Horner's rule over j, from the last
    for (size_t i = 0; i < sum.size; ++i) {
      tail = product({tail.real - sum.terms[i], tail.imag}, inverse);
      if (sum.terms_down > 0) {
        tail = {downward ? get(scratch[2 * i], p) : tail.real,
                downward ? get(scratch[2 * i + 1], p) : tail.imag};
      }
      inner = product_plus(tail, power, inner);
      power = product(power, factor);
      const double weight = sum.weights[sum.size - 1 - i];
      outer = product_plus(outer, factor, {weight * inner.real, weight * inner.imag});
    }
    put(result.real, p, outer.real);
    put(result.imag, p, outer.imag);
  }
  return result;
}

bool mean_formula(const MeanFormula& formula, const double* rates, size_t size, double* means) {
  const MeanFormula f = formula;  // a copy, which the means cannot overwrite
  Pack unstable{};
  const auto at = [&](Pack rate) {
    const Pack customers = rate * f.batch;
    const Pack slack = always_fused(-customers, splat(f.mean_service), splat(1));
    const Pack wait = (f.slope * (customers * f.mean_service) + f.start) / slack + f.delay;
    const auto is_stable = slack > splat(f.margin);
    unstable = is_stable ? unstable : splat(1);
    return is_stable ? (wait + f.service) * (f.per_rate * rate + f.constant) : splat(not_a_number);
  };
  size_t i = 0;
  for (; i + width <= size; i += width) store(means + i, at(load(rates + i)));
  for (; i < size; ++i) {
    double same[width];
    store(same, at(splat(rates[i])));
    means[i] = same[0];
  }
  return total(unstable) == 0;
}

constexpr LaneKernels table{gamma_counts, cut, renew, convolve, spill, quotient_sum, mean_formula};

}  // namespace
}  // namespace qcore::detail::QCORE_ISA

namespace qcore::detail {

template <>
const LaneKernels& compiled_kernels<LaneKernels, InstructionSet::QCORE_ISA>() {
  return QCORE_ISA::table;
}

}  // namespace qcore::detail

// NOLINTEND(modernize-avoid-c-arrays)
