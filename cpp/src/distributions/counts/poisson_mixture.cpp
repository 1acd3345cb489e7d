#include "distributions/counts/poisson_mixture.hpp"

#include <array>
#include <cmath>

#include "numerics/special/poisson.hpp"

namespace qcore::detail {
namespace {

/// Terms are carried times exp(lift), so that those near 1e-314 keep their digits.
constexpr double lift = 512;
/// Up to this mean, exp(lift - mean) is far from underflow and the terms start at k = 0.
constexpr double small_mean = 1000;
constexpr std::size_t steps_per_pass = 16;

/// A count below which a Poisson law of this mean vanishes.
double first_count(double mean) {
  if (mean <= small_mean) return 0;
  double k = std::max(std::floor(mean - 39 * std::sqrt(mean)), 16.0);
  const double stride = std::floor(std::sqrt(mean) / 2);
  while (mean < 1e15 && log_poisson(k + stride, mean) < -730) k += stride;
  return k;
}

/// Where a sum of Poisson terms may stop.
struct Extent {
  std::size_t size;
  bool with_tail;  ///< go on past `size` until the terms there have been summed
  double floor;
};

/// Adds the terms of means that lie close enough together to start from one count.
void add_group(std::span<const double> means, std::span<const double> weights, Extent extent,
               Vector& out) {
  const double start = first_count(means.front());
  if (start >= static_cast<double>(extent.size)) return;
  // Padding goes in front, where the smallest means drop out first.
  const std::size_t count = padded(means.size());
  const std::size_t gap = count - means.size();
  Vector work(2 * count);
  double* const mean = work.data();
  double* const term = mean + count;
  for (std::size_t i = 0; i < means.size(); ++i) {
    mean[gap + i] = means[i];
    term[gap + i] = start == 0 ? -means[i] : log_poisson(start, means[i]) + lift;
  }
  const double unit = std::exp(lift);
  const bool plain = start == 0 && means.back() < 600;  // adding the lift would round the mean
  for (std::size_t i = gap; i < count && start == 0 && !plain; ++i) term[i] += lift;
  kernels().exp(term, count);
  std::fill_n(term, gap, 0);
  for (std::size_t i = 0; i < means.size(); ++i) {
    term[gap + i] = term[gap + i] * (plain ? unit : 1) * weights[i];
  }

  double tail = 0;
  auto k = static_cast<std::size_t>(start);
  for (std::size_t alive = 0; alive < count && (extent.with_tail || k < extent.size);) {
    const std::size_t steps =
        extent.with_tail ? steps_per_pass : std::min(steps_per_pass, extent.size - k);
    std::array<double, steps_per_pass> sums{};
    kernels().poisson_terms(mean + alive, term + alive, count - alive, k, sums.data(), steps);
    if (out.size() < k + steps) out.resize(k + steps);
    for (std::size_t j = 0; j < steps; ++j, ++k) {
      out[k] += sums[j] / unit;
      if (k > extent.size) tail += std::abs(sums[j]);
    }
    // A term that has passed its peak only loses ground to those of larger means.
    const double least =
        std::max({extent.floor * unit, negligible * std::abs(sums[steps - 1]), 1e-19 * tail});
    const auto spent = [&](std::size_t i) {
      return std::abs(term[i]) <= least && mean[i] < static_cast<double>(k);
    };
    for (std::size_t i = alive; i < count && spent(i); ++i) {
      if (i % lanes == lanes - 1) alive = i + 1;
    }
  }
}

Vector poisson_terms(std::span<const double> means, std::span<const double> weights,
                     Extent extent) {
  Vector out;
  out.reserve(std::min<std::size_t>(extent.size, 1024) + 128);
  for (std::size_t from = 0; from < means.size();) {
    const double top = std::max(small_mean, means[from] + 4 * std::sqrt(means[from]));
    const auto to = static_cast<std::size_t>(std::ranges::upper_bound(means, top) - means.begin());
    add_group(means.subspan(from, to - from), weights.subspan(from, to - from), extent, out);
    if (from > 0) check_interrupt();
    from = to;
  }
  return out;
}

Vector means_of(const Vector& time, double rate) {
  Vector means(time.size());
  for (std::size_t i = 0; i < time.size(); ++i) means[i] = rate == 0 ? 0 : rate * time[i];
  return means;
}

}  // namespace

ArrivalCounts mixed_counts(const Rule& rule, double rate, std::size_t size) {
  const Vector all_means = means_of(rule.time, rate);
  const std::span means(all_means);
  const std::span weights(rule.weight);
  const auto n = static_cast<double>(size);
  const auto split = static_cast<std::size_t>(std::ranges::lower_bound(means, n) - means.begin());

  // Below the size, tails are sums of their terms.
  ArrivalCounts counts{
      poisson_terms(means.first(split), weights.first(split), {size, true, vanishing})};
  for (std::size_t k = counts.mass.size(); k-- > size;) {
    counts.excess += counts.tail;
    counts.tail += counts.mass[k];
  }
  if (counts.mass.size() > size) counts.mass.resize(size);

  // From the size on they hold half the mass or more, and complements lose nothing.
  const Vector head =
      poisson_terms(means.subspan(split), weights.subspan(split), {size, false, vanishing});
  if (counts.mass.size() < head.size()) counts.mass.resize(head.size());
  for (std::size_t i = split; i < means.size(); ++i) {
    counts.tail += weights[i];
    counts.excess += weights[i] * (means[i] - n);
  }
  for (std::size_t k = 0; k < head.size(); ++k) {
    counts.mass[k] += head[k];
    counts.tail -= head[k];
    counts.excess += head[k] * static_cast<double>(size - k);
  }
  for (double& mass : counts.mass) mass = std::max(mass, 0.0);
  while (counts.mass.size() > 1 && counts.mass.back() == 0) counts.mass.pop_back();
  if (counts.mass.empty()) counts.mass = {0};
  return counts;
}

std::vector<Complex> mixed_counts(const Vector& time, const Vector& real, const Vector& imag,
                                  double rate, std::size_t size, double floor) {
  const Vector means = means_of(time, rate);
  const Extent extent{size, false, std::max(floor / 16, vanishing)};
  const Vector real_part = poisson_terms(means, real, extent);
  const Vector imag_part = poisson_terms(means, imag, extent);
  std::vector<Complex> counts(std::max({real_part.size(), imag_part.size(), std::size_t{1}}));
  for (std::size_t k = 0; k < counts.size(); ++k) {
    counts[k] = {term_at(real_part, k), term_at(imag_part, k)};
  }
  while (counts.size() > 1 && magnitude(counts.back()) <= floor) counts.pop_back();
  return counts;
}

}  // namespace qcore::detail
