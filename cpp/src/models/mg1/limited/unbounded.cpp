// With no buffer: from the low states to all the numbers found at the ends of vacations.
//
// Above L the chain is a random walk, and z^L - h beta^L = P(z) (1 - G(z)), where G is the law of
// its first weak rise. So the high states' weights are the lows that the walk sets on its way down
// after a step from the low states, each followed by a renewal process of rises.

#include "models/mg1/limited/steady_state.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"
#include "numerics/sequences/renewal.hpp"

namespace qcore::detail::limited {
namespace {

/// Multiply-adds for one pass of L services over a table, a few seconds, and its size in all.
constexpr double table_work = 5e10;
constexpr std::size_t table_memory = std::size_t{1} << 25;

/// The mean size of a customer's own batch.
std::size_t batch_scale(const Queue& queue) {
  return static_cast<std::size_t>(queue.batch->moment(2).value() / queue.batch->mean());
}

}  // namespace

UnboundedEnds::UnboundedEnds(const Queue& queue, double floor)
    : queue_(reduce(queue).queue),
      floor_(floor),
      ladder_(queue_),
      low_(CensoredChain(queue_, ladder_, floor).solve(queue.threshold)) {}

double UnboundedEnds::total_time() const {
  return (low_.skipped + low_.visits) * queue_.rate * queue_.vacation->mean() / queue_.slack();
}

Folded UnboundedEnds::add(const Folded& a, const Folded& b, std::size_t depth) const {
  const double mass = sum(a.terms);
  Folded total{convolve(a.terms, b.terms, no_bound), a.ladder_epochs + mass * b.ladder_epochs};
  // Short vacations that find nobody can outnumber the visits by any factor.
  trim(total.terms, floor_ * floor_ * std::min(mass, low_.visits));
  ladder_.fold(total, depth);
  return total;
}

Folded UnboundedEnds::after_low_states(const Folded& service, const Folded& vacation,
                                       std::size_t depth) const {
  Vector present = low_.found;
  std::fill_n(present.begin(), queue_.threshold, 0);
  Folded starts;
  starts.terms = run_visit(std::move(present), queue_.limit, [&](std::span<const double> waiting) {
    Folded left = add({{waiting.begin(), waiting.end()}}, service, depth);
    starts.ladder_epochs += left.ladder_epochs;
    trim(left.terms, floor_ * low_.visits);
    return std::move(left.terms);
  });
  add_to(starts.terms, first(low_.found, queue_.threshold));
  return add(starts, vacation, depth);
}

UnboundedEnds::High UnboundedEnds::upper_states(std::size_t size) const {
  const std::size_t depth = size + queue_.limit;
  const Folded service = ladder_.arrivals(*queue_.service, depth, floor_);
  const Folded vacation = ladder_.arrivals(*queue_.vacation, depth, floor_);
  Folded entry = after_low_states(service, vacation, depth);
  Vector lows = ladder_.divide(entry.terms, 0);
  const double no_rise = drift(queue_) / ladder_.mean_ladder_height();  // 1 - G(1)
  High high{low_.found, (entry.ladder_epochs + sum(lows)) / no_rise};
  if (size == 0 || lows.empty()) return high;

  Folded cycle = vacation;
  Folded services = service;
  for (std::size_t n = queue_.limit; n > 0; n /= 2) {
    if (n % 2 == 1) cycle = add(cycle, services, depth);
    if (n > 1) services = add(services, services, depth);
  }
  Vector rises = ladder_.divide(cycle.terms, 0);
  if (rises.empty()) rises.push_back(0);
  const double pivot = no_rise + cycle.ladder_epochs + sum(std::span(rises).subspan(1));
  Renewal renewal(pivot, first(rises, size), std::move(lows));
  renewal.extend(size);
  for (const double value : renewal.values()) {
    high.found.push_back(Extended(value, renewal.exponent()).value());
  }
  return high;
}

std::size_t UnboundedEnds::long_size() const {
  const std::size_t limit = queue_.limit;
  // The weights are smooth only on a scale above both the limit and a batch.
  const std::size_t wanted = std::max({40 * limit, 40 * batch_scale(queue_), std::size_t{1024}});
  std::size_t size = std::min(wanted, table_memory / (limit + 8));
  const std::size_t width = cut_arrivals(queue_, *queue_.service, size, floor_).head.size();
  const auto work = [&] { return static_cast<double>(limit * size * std::min(width, size)); };
  while (work() > table_work && size > 4 * limit) size -= size / 8;
  return size;
}

const std::optional<Vector>& UnboundedEnds::all() const {
  return all_.get([&]() -> std::optional<Vector> {
    const std::size_t size = std::max(
        {long_size(), std::size_t{8192}, std::min(128 * batch_scale(queue_), 4 * long_size())});
    for (const InputLaw* time : {queue_.service.get(), queue_.vacation.get()}) {
      if (cut_arrivals(queue_, *time, size, floor_).beyond > 0) return {};
    }
    Vector weights = found(size);
    trim(weights, floor_ * low_.visits);
    if (weights.size() > size) return {};
    return weights;
  });
}

}  // namespace qcore::detail::limited
