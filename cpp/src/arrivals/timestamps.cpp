#include "arrivals/timestamps.hpp"

#include <numeric>
#include <stdexcept>

#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// The ends of this many periods, a cache line each, stay in the second-level cache.
constexpr std::size_t most_periods = 2048;
/// Three passes part a billion evenly spread times, as 2048^3 is more. Two more allow for outliers,
/// and then a comparison sort bounds the cost.
constexpr int most_passes = 5;
/// Up to this many are sorted by insertion, as in the standard libraries' own sorts.
constexpr std::size_t few_arrivals = 16;

struct Arrival {
  double time;
  std::size_t customer;
};

/// A stable bucket sort into equal periods, and within each again. Timestamps are spread evenly
/// enough that two or three passes replace most comparisons. `spare` is at least as long.
void sort_by_time(std::span<Arrival> arrivals, std::span<Arrival> spare, int passes_left) {
  if (arrivals.size() <= few_arrivals) {
    for (std::size_t i = 1; i < arrivals.size(); ++i) {
      for (std::size_t j = i; j > 0 && arrivals[j].time < arrivals[j - 1].time; --j) {
        std::swap(arrivals[j], arrivals[j - 1]);
      }
    }
    return;
  }
  if (std::ranges::is_sorted(arrivals, {}, &Arrival::time)) return;
  const auto [first, last] = std::ranges::minmax(arrivals, {}, &Arrival::time);
  const std::size_t periods = std::min(arrivals.size(), most_periods);
  const double per_time = static_cast<double>(periods - 1) / (last.time - first.time);
  if (passes_left == 0 || per_time == infinity) {
    std::ranges::stable_sort(arrivals, {}, &Arrival::time);
    return;
  }
  const auto period = [&, origin = first.time](const Arrival& one) {
    return static_cast<std::size_t>((one.time - origin) * per_time);
  };
  std::vector<std::size_t> ends(periods + 1);
  for (const Arrival& one : arrivals) ++ends[period(one) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  for (const Arrival& one : arrivals) spare[ends[period(one)]++] = one;
  std::ranges::copy(spare.first(arrivals.size()), arrivals.begin());
  for (std::size_t k = 0, start = 0; k < periods; start = ends[k++]) {
    sort_by_time(arrivals.subspan(start, ends[k] - start), spare, passes_left - 1);
  }
}

}  // namespace

std::vector<std::size_t> arrival_order(std::span<const double> timestamps) {
  if (std::ranges::is_sorted(timestamps)) return {};
  std::vector<Arrival> arrivals(timestamps.size());
  for (std::size_t i = 0; i < arrivals.size(); ++i) arrivals[i] = {timestamps[i], i};
  std::vector<Arrival> spare(arrivals.size());
  sort_by_time(arrivals, spare, most_passes);
  std::vector<std::size_t> order(arrivals.size());
  std::ranges::transform(arrivals, order.begin(), &Arrival::customer);
  return order;
}

void check_timestamps(std::span<const double> timestamps) {
  double earliest = infinity;
  double latest = -infinity;
  for (std::size_t i = 0; i < timestamps.size(); ++i) {
    const double time = timestamps[i];
    if (!std::isfinite(time)) refuse("timestamps", "finite, with none missing", time, i);
    earliest = std::min(earliest, time);
    latest = std::max(latest, time);
  }
  if (!timestamps.empty()) check_finite("the range of timestamps", latest - earliest);
}

Vector gaps_between(Vector timestamps) {
  check_timestamps(timestamps);
  if (!std::ranges::is_sorted(timestamps)) std::ranges::sort(timestamps);
  if (timestamps.empty() || timestamps.front() == timestamps.back()) {
    throw std::invalid_argument(
        "timestamps must hold at least two different times, or they have no rate");
  }
  std::adjacent_difference(timestamps.begin(), timestamps.end(), timestamps.begin());
  timestamps.erase(timestamps.begin());
  return timestamps;
}

double observed_dispersion(std::span<const double> gaps, double window) {
  check_interrupt();
  const double windows = std::floor(sum(gaps) / check_positive("window", window));
  if (windows < 2) return not_a_number;
  double arrivals = 0;
  double squares = 0;
  double count = 0;  // in the current window
  double current = 0;
  Sum time;
  for (const double gap : gaps) {
    arrivals += 1;
    squares += 2 * count + 1;
    time += gap;
    const double next = std::floor(time.value() / window);
    if (next >= windows) break;
    count = next == current ? count + 1 : 0;
    current = next;
  }
  return (squares / arrivals - arrivals / windows) * windows / (windows - 1);
}

}  // namespace qcore::detail
