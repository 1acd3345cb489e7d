#include "arrivals/fit/congestion.hpp"

#include <cmath>
#include <numeric>

#include "arrivals/uniform_draws.hpp"
#include "numerics/sum.hpp"
#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

/// A short log is replayed again and again, up to about this many customers. The service times then
/// add about 1% of noise to the mean at a load of 0.7.
constexpr std::size_t replayed_customers = 400'000;

/// P(N >= k) for the number that an arrival finds, until it is 0. `work` has service times of mean
/// 1 for a whole number of replays.
Vector found_tails(std::span<const double> gaps, const Vector& work, double load) {
  const std::size_t customers = gaps.size() + 1;
  Vector departures(customers);
  Vector counts;
  for (std::size_t first = 0; first < work.size(); first += customers) {
    double now = 0;
    double free = 0;
    std::size_t gone = 0;
    for (std::size_t i = 0; i < customers; ++i) {
      if (i % 65536 == 0) check_interrupt();
      if (i > 0) now += gaps[i - 1];
      departures[i] = free = std::max(free, now) + load * work[first + i];
      while (gone < i && departures[gone] <= now) ++gone;
      if (i - gone + 2 > counts.size()) counts.resize(i - gone + 2);
      counts[i - gone] += 1;
    }
  }
  accumulate_tails(counts, 0.0);
  for (double& count : counts) count /= static_cast<double>(work.size());
  return counts;
}

void measure_tails(const Vector& tails, std::span<double> measures) {
  measures[found_any] = tails[1];
  for (std::size_t k = 1; k < tails.size(); ++k) {
    measures[found_mean] += tails[k];
    measures[found_pairs] += static_cast<double>(k) * tails[k];
  }
  for (const Measure percentile : {found_90, found_99}) {
    const double chance = chance_beyond(percentile);
    std::size_t k = 0;
    while (tails[k + 1] > chance) ++k;
    measures[percentile] = static_cast<double>(k) + (tails[k] - chance) / (tails[k] - tails[k + 1]);
  }
}

/// It is 1 plus the mean number in service that an arrival finds, less the mean at any time. The
/// log is taken as a cycle, so that its start is no lull.
double observed_peakedness(std::span<const double> gaps, double holding) {
  Vector stays(padded(gaps.size()));
  std::ranges::transform(gaps, stays.begin(), [&](double gap) { return -gap / holding; });
  kernels().exp(stays.data(), stays.size());
  stays.resize(gaps.size());
  double found = 0;
  for (const double stay : stays) found = (found + 1) * stay;
  Sum total;
  for (const double stay : stays) total += found = (found + 1) * stay;
  return 1 + total.value() / static_cast<double>(gaps.size()) - holding;
}

}  // namespace

Vector holding_times(std::size_t gaps) {
  Vector times;  // each fits into the log 30 times
  for (double time = 1; 30 * time <= static_cast<double>(gaps); time *= 3) times.push_back(time);
  return times;
}

Congestion observed_congestion(std::span<const double> gaps) {
  const std::size_t customers = gaps.size() + 1;
  Vector work((replayed_customers + customers - 1) / customers * customers);
  UniformDraws uniform(0);
  for (double& time : work) time = -std::log(uniform());

  const Vector holding = holding_times(gaps.size());
  const std::size_t loads = fitted_loads.size();
  Congestion congestion(loads * measures_per_load + holding.size());
  parallel_for(loads + holding.size(), [&](std::size_t k) {
    if (k < loads) {
      measure_tails(found_tails(gaps, work, fitted_loads[k]),
                    std::span(congestion).subspan(k * measures_per_load));
    } else {
      congestion[loads * measures_per_load + (k - loads)] =
          observed_peakedness(gaps, holding[k - loads]);
    }
  });
  return congestion;
}

}  // namespace qcore::detail
