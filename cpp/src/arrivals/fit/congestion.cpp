#include "arrivals/fit/congestion.hpp"

#include <cmath>
#include <numeric>

#include "arrivals/uniform_draws.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

/// A short log is replayed again and again, up to about this many customers. The service times then
/// add about 1% of noise to the mean at a load of 0.7.
constexpr std::size_t replayed_customers = 400'000;

/// P(N >= k) for the number that an arrival finds, until it is 0. `work` has service times of mean
/// 1 for a whole number of replays.
Vector found_tails(std::span<const double> gaps, const Vector& work, const TestQueue& queue) {
  // That share of the service times pass this one, and what they have left is exponential again.
  const double least_work = -std::log(queue.share);
  const double mean_service = queue.load / queue.share;
  const std::size_t customers = gaps.size() + 1;
  Vector departures(customers);
  Vector counts;
  for (std::size_t first = 0; first < work.size(); first += customers) {
    double now = 0;
    double free = 0;
    std::size_t come = 0;
    std::size_t gone = 0;
    for (std::size_t i = 0; i < customers; ++i) {
      if (i % 65536 == 0) check_interrupt();
      if (i > 0) now += gaps[i - 1];
      if (work[first + i] < least_work) continue;
      while (gone < come && departures[gone] <= now) ++gone;
      if (come - gone + 2 > counts.size()) counts.resize(come - gone + 2);
      counts[come - gone] += 1;
      free = std::max(free, now) + mean_service * (work[first + i] - least_work);
      departures[come++] = free;
    }
  }
  const double served = sum(counts);
  accumulate_tails(counts, 0.0);
  for (double& count : counts) count /= served;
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
  const std::size_t queues = test_queues.size();
  Congestion congestion(queues * measures_per_queue + holding.size());
  parallel_for(queues + holding.size(), [&](std::size_t k) {
    if (k < queues) {
      measure_tails(found_tails(gaps, work, test_queues[k]),
                    std::span(congestion).subspan(k * measures_per_queue));
    } else {
      congestion[queues * measures_per_queue + (k - queues)] =
          observed_peakedness(gaps, holding[k - queues]);
    }
  });
  return congestion;
}

}  // namespace qcore::detail
