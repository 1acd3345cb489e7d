#include "distributions/counts/thinned_law.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qcore::detail {
namespace {

/// The grid has the rates whose mantissas are multiples of this, so q is at most 1/9.
constexpr double grid_step = 1.0 / 16;
constexpr double greatest_q = 1.0 / 9;
/// Sizes share the anchor of the next of these.
constexpr std::size_t least_size = 64;
constexpr std::size_t greatest_size = 256;
/// Enough for a kurtosis.
constexpr std::size_t greatest_bias = 4;

/// Fewer than this many are dropped before `size` are kept, but for a chance of 1e-22.
constexpr std::size_t terms_for(std::size_t size) { return 40 + 5 * size / 16; }

}  // namespace

std::optional<ThinnedLaw::Anchor> ThinnedLaw::anchor_at(double rate, std::size_t size,
                                                        std::size_t bias) const {
  const std::size_t terms = terms_for(size);
  const ArrivalCounts counts = direct_counts(rate, size + terms, bias);
  Anchor anchor{size, terms, Vector(size * terms), counts.mass, {}};
  anchor.tail.resize(size + terms);
  accumulate_tails(anchor.tail, counts.tail);
  anchor.excess.assign(anchor.tail.begin() + 1, anchor.tail.end());
  anchor.excess.push_back(counts.tail);
  accumulate_tails(anchor.excess, counts.excess);
  Vector mass = counts.mass;
  mass.resize(size + terms);
  Vector ways(size, 1);  // C(k + j, j)
  Vector tops(size);     // k + j
  std::iota(tops.begin(), tops.end(), 0.0);
  for (std::size_t j = 0; j < terms; ++j) {
    const double inverse = 1 / static_cast<double>(j + 1);
    for (std::size_t k = 0; k < size; ++k) {
      anchor.table[j * size + k] = ways[k] * mass[k + j];
      ways[k] *= ++tops[k] * inverse;
    }
  }
  const double last_power = power(greatest_q, terms);
  for (std::size_t k = 0; k < size; ++k) {
    // Far below the mode, the terms that are left out can outweigh the rest.
    const double left_out = ways[k] * last_power * anchor.tail[k + terms];
    if (left_out > epsilon * mass[k] + vanishing) return {};
    if (anchor.tail[k] > 0) anchor.spread = std::max(anchor.spread, anchor.tail[k] / mass[k]);
  }
  return anchor;
}

ArrivalCounts ThinnedLaw::Anchor::thinned(double p, double q, std::size_t wanted) const {
  ArrivalCounts counts{Vector(padded(wanted))};
  std::array<double, terms_for(greatest_size)> q_powers;  // NOLINT: only the first j are read
  // With the chance `dropped`, j arrivals are dropped before the last wanted one is kept.
  double dropped = 1;
  int j = 0;
  const double least = epsilon / 8 / spread;  // below it, later terms cannot change any count
  for (double q_power = 1; j < static_cast<int>(terms) && dropped > least && q_power > 1e-200;
       ++j, q_power *= q) {
    q_powers[j] = q_power;
    counts.tail += dropped * tail[wanted + j];
    counts.excess += dropped * excess[wanted + j];
    dropped *= q * (static_cast<int>(wanted) + j) / (j + 1);
  }
  kernels().combine_rows(q_powers.data(), j, {table.data(), size}, counts.mass.data(),
                         counts.mass.size());
  counts.mass.resize(wanted);
  double p_power = 1;
  for (double& mass : counts.mass) mass *= std::exchange(p_power, p_power * p);
  counts.tail *= p_power;
  counts.excess *= p_power * p;
  while (counts.mass.size() > 1 && counts.mass.back() < vanishing) counts.mass.pop_back();
  return counts;
}

ArrivalCounts ThinnedLaw::counts(double rate, std::size_t size, std::size_t bias) const {
  if (bias > greatest_bias || is_single_use() || size > greatest_size ||
      !(rate > 1e-300 && rate < 1e300))
    return direct_counts(rate, size, bias);
  int exponent = 0;
  const double mantissa = std::frexp(rate, &exponent);
  const double faster = std::ldexp((std::floor(mantissa / grid_step) + 1) * grid_step, exponent);
  const std::size_t room = size <= least_size ? least_size : greatest_size;
  const std::optional<Anchor>& anchor =
      anchors_.get({faster, room, bias}, [&] { return anchor_at(faster, room, bias); });
  if (!anchor) return direct_counts(rate, size, bias);
  return anchor->thinned(rate / faster, (faster - rate) / faster, size);
}

}  // namespace qcore::detail
