#include "arrivals/timestamps.hpp"

#include <numeric>
#include <stdexcept>

#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {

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
