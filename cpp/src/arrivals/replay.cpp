// The recursion of Kiefer and Wolfowitz, "On the theory of queues with many servers". Nobody is
// overtaken, so a customer's fate is known on arrival, from the times at which the servers finish
// the earlier ones.

#include "qcore/replay.hpp"

#include <deque>
#include <numeric>
#include <queue>

#include "arrivals/timestamps.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

constexpr std::size_t max_replayed_size = 1'000'000'000'000;
/// The ends of this many periods, a cache line each, stay in the second-level cache.
constexpr std::size_t most_periods = 2048;
/// Three deals separate a billion even times. Two more allow for outliers, and then comparisons
/// bound the cost.
constexpr int most_deals = 5;
/// Up to this many are sorted by insertion, as in the standard libraries' own sorts.
constexpr std::size_t few_arrivals = 16;

/// When each server is next free, as a binary heap. The standard's heaps cannot replace their top
/// in one pass.
class FreeTimes {
 public:
  explicit FreeTimes(std::size_t servers) : servers_(servers), heap_(servers + 1, -infinity) {
    heap_.back() = infinity;  // the sibling of an only child
  }

  [[nodiscard]] double earliest() const { return heap_[0]; }

  void replace_earliest(double time) {
    std::size_t hole = 0;
    for (std::size_t child = 1; child < servers_; child = 2 * hole + 1) {
      child += static_cast<std::size_t>(heap_[child + 1] < heap_[child]);
      if (heap_[child] >= time) break;
      heap_[hole] = heap_[child];
      hole = child;
    }
    heap_[hole] = time;
  }

 private:
  std::size_t servers_;
  Vector heap_;
};

/// The places beyond the servers, with the time at which each is vacated.
class WaitingRoom {
 public:
  explicit WaitingRoom(std::size_t places) : places_(places) {}

  [[nodiscard]] bool is_full(double now) {
    while (!starts_.empty() && starts_.front() <= now) starts_.pop_front();
    while (!abandonments_.empty() && abandonments_.top() <= now) abandonments_.pop();
    return starts_.size() + abandonments_.size() >= places_;
  }
  void add_start(double time) {
    if (places_ != no_bound) starts_.push_back(time);
  }
  void add_abandonment(double time) {
    if (places_ != no_bound) abandonments_.push(time);
  }

 private:
  std::size_t places_;
  std::deque<double> starts_;  ///< ascending by themselves
  std::priority_queue<double, Vector, std::greater<>> abandonments_;
};

/// Times of which there is one for all customers, or one for each.
class PerCustomer {
 public:
  PerCustomer(const char* name, std::span<const double> times, std::size_t customers)
      : times_(times), stride_(times.size() == 1 ? 0 : 1) {
    if (times.size() != 1) check_same_length(name, times.size(), "timestamps", customers);
  }

  [[nodiscard]] double operator[](std::size_t customer) const { return times_[customer * stride_]; }

 private:
  std::span<const double> times_;
  std::size_t stride_;
};

PerCustomer checked_patience(const Vector& patience, std::size_t customers) {
  if (patience.empty()) return {"patience", std::span(&infinity, 1), customers};
  for (std::size_t i = 0; i < patience.size(); ++i) {
    if (!(patience[i] >= 0)) refuse("patience", "nonnegative", patience[i], i);
  }
  return {"patience", patience, customers};
}

std::size_t checked_places(Whole capacity, std::size_t servers) {
  const std::size_t most = check_bound("capacity", capacity, max_replayed_size);
  if (most < servers) {
    refuse("capacity", "at least servers, since it includes those in service", capacity.value());
  }
  return most == no_bound ? no_bound : most - servers;
}

struct Arrival {
  double time;
  std::size_t customer;
};

/// A stable sort that first deals the arrivals into equal periods. Timestamps are spread evenly
/// enough that two or three deals replace most comparisons. `spare` is at least as long.
void sort_by_time(std::span<Arrival> arrivals, std::span<Arrival> spare, int deals_left) {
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
  if (deals_left == 0 || per_time == infinity) {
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
    sort_by_time(arrivals.subspan(start, ends[k] - start), spare, deals_left - 1);
  }
}

/// The arrivals in their order. Empty if the timestamps are in that order.
std::vector<Arrival> arrival_order(const Vector& timestamps) {
  if (std::ranges::is_sorted(timestamps)) return {};
  std::vector<Arrival> order(timestamps.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = {timestamps[i], i};
  std::vector<Arrival> spare(order.size());
  sort_by_time(order, spare, most_deals);
  return order;
}

/// The zero of the clock on which durations are added. Seconds since 1970 have a step of 0.24
/// microseconds, and would round short durations away, so those count from the first arrival.
double clock_origin(double first, const Vector& durations) {
  const double total = std::reduce(durations.begin(), durations.end());
  const double step = epsilon * std::abs(first);
  return step > 1e-6 * total / static_cast<double>(durations.size()) ? first : 0;
}

}  // namespace

Replay replay(const Vector& timestamps, const Vector& durations, Whole servers,
              const ReplayOptions& options) {
  const std::size_t size = timestamps.size();
  check_timestamps(timestamps);
  const PerCustomer service("durations", durations, size);
  if (!durations.empty()) check_nonnegative("durations", durations);
  const PerCustomer patience = checked_patience(options.patience, size);
  const std::size_t count = check_whole("servers", servers, 1, max_replayed_size);
  WaitingRoom room(checked_places(options.capacity, count));
  if (size == 0) return {};

  const auto order = arrival_order(timestamps);
  const double origin = clock_origin(order.empty() ? timestamps[0] : order[0].time, durations);
  FreeTimes free(std::min(count, size));
  Replay result{Vector(size), Vector(size), std::vector<bool>(size), std::vector<bool>(size)};
  for (std::size_t k = 0; k < size; ++k) {
    if (k % 65536 == 0) check_interrupt();
    const auto [timestamp, i] = order.empty() ? Arrival{timestamps[k], k} : order[k];
    const double now = timestamp - origin;
    const double start = std::max(now, free.earliest());
    if (start > now && room.is_full(now)) {
      result.blocked[i] = true;
      result.wait[i] = result.departure[i] = not_a_number;
    } else if (start - now > patience[i]) {
      result.abandoned[i] = true;
      result.wait[i] = patience[i];
      result.departure[i] = origin + (now + patience[i]);
      room.add_abandonment(now + patience[i]);
    } else {
      result.wait[i] = start - now;
      result.departure[i] = origin + (start + service[i]);
      free.replace_earliest(start + service[i]);
      if (start > now) room.add_start(start);
    }
  }
  return result;
}

}  // namespace qcore
