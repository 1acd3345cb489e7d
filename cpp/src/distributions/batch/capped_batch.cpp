#include "distributions/batch/capped_batch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "numerics/sequences/sequences.hpp"
#include "numerics/sequences/smooth_sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// Blocks end here, where whole numbers still are doubles and any power tail has settled.
constexpr double farthest = 0x1p52;
/// Halving a block for the noise in `pmf` would take very many calls.
constexpr double least_error = recursion_tolerance / 50;

/// The sum of n^order P(X = n) from n = `from` on. It stops once going on would add more error than
/// taking the rest as a geometric series of blocks does.
PartialSum tail_sum(const ArrayFunction<double>& pmf, std::size_t from, std::size_t order) {
  const Terms terms = [&](std::span<const double> n) {
    Vector masses(n.size());
    pmf(n, masses);
    std::vector<Extended> values(n.size());
    for (std::size_t i = 0; i < n.size(); ++i) values[i] = masses[i] * power(n[i], order);
    return values;
  };
  PartialSum sum;
  while (!std::has_single_bit(from)) {  // the octaves start at a power of two
    const std::size_t length = std::size_t{1} << std::countr_zero(from);
    sum += smooth_sum(terms, static_cast<double>(from), static_cast<double>(length), 0);
    from += length;
  }
  PartialSum best{infinity, infinity};
  Extended before = 0;
  Extended estimate = 0;
  for (auto n = static_cast<double>(from); n < farthest && sum.error < best.error; n *= 2) {
    const PartialSum block = smooth_sum(terms, n, n, least_error * sum.value);
    sum += block;
    const Extended fall = std::exchange(before, block.value) - block.value;
    const bool ended = block.value.is_zero() && sum.value > 0;
    if (!ended && !(fall > 0)) continue;
    const Extended latest = sum.value + (ended ? 0 : block.value * block.value / fall);
    const Extended error = sum.error + 2 * abs(latest - std::exchange(estimate, latest));
    if (error < best.error) best = {latest, error};
    if (error < least_error * latest) break;
  }
  return best;
}

}  // namespace

Batch capped_batch(const ArrayFunction<double>& pmf, Whole least, Whole capacity) {
  const std::size_t first = check_whole("a batch size", least, 1, max_batch);
  const std::size_t cap = std::max(check_whole("capacity", capacity, 1, max_capacity), first);
  Vector sizes(cap - first);
  std::iota(sizes.begin(), sizes.end(), least.value());
  Vector masses(sizes.size());
  if (!sizes.empty()) pmf(sizes, masses);
  std::vector<Batch::Entry> entries;
  entries.reserve(sizes.size() + 2);
  for (std::size_t i = 0; i < sizes.size(); ++i) entries.emplace_back(sizes[i], masses[i]);

  const PartialSum mass = tail_sum(pmf, cap, 0);
  const PartialSum customers = tail_sum(pmf, cap, 1);
  const double error = (mass.error / mass.value + customers.error / customers.value).value();
  const double mean = std::max((customers.value / mass.value).value(), static_cast<double>(cap));
  if (!(error < 1e-3 && mean < static_cast<double>(max_batch))) {
    throw std::invalid_argument(
        "batch must have a smooth tail, and a mean below 1e9 among the sizes that fill the buffer");
  }
  report_relative_error(error, recursion_tolerance, "it arises in summing the batch's tail");
  const double below = std::floor(mean);
  entries.emplace_back(below, mass.value.value() * (below + 1 - mean));
  entries.emplace_back(below + 1, mass.value.value() * (mean - below));
  return Batch(entries);
}

}  // namespace qcore::detail
