#include "models/mg1/limited/visit.hpp"

#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail::limited {
namespace {

/// `count(size)` at the least of a few sizes that leaves nothing above the floor.
template <class Count>
Counts<double> cut(const Count& count, std::size_t size, double floor) {
  for (std::size_t trial = 128;; trial *= 4) {
    Counts<double> counts = count(std::min(trial, size));
    const double least =
        floor * std::min(1.0, sum(std::span(counts.head).subspan(1)) + counts.beyond);
    if (counts.beyond <= least) {
      counts.beyond = 0;
      trim_tail(counts.head, least);
      return counts;
    }
    if (trial >= size) {
      counts.head.resize(size);
      return counts;
    }
  }
}

}  // namespace

void trim_tail(Vector& terms, double floor) {
  while (!terms.empty() && (floor -= terms.back()) >= 0) terms.pop_back();
}

Counts<double> cut_arrivals(const Queue& queue, const InputLaw& time, std::size_t size,
                            double floor) {
  return cut([&](std::size_t trial) { return arrivals(queue, time, trial); }, size, floor);
}

Vector lumped_arrivals(const Queue& queue, const InputLaw& time, std::size_t top, double floor) {
  return lumped(cut_arrivals(queue, time, top, floor), top);
}

Vector lumped_time_in_state(const Queue& queue, const InputLaw& time, std::size_t top,
                            double floor) {
  const auto time_in_state = [&](std::size_t trial) {
    return crossings_during(queue, time, trial).time_in_state;
  };
  return lumped(cut(time_in_state, top, floor), top);
}

Vector add_up_to(std::span<const double> x, std::span<const double> y, std::size_t top) {
  Vector total = convolve(x, y, top);
  if (x.empty() || y.empty() || x.size() + y.size() < top + 2) return total;
  const std::size_t from = y.size() > top ? 0 : top + 1 - y.size();
  double tail = y.size() > top ? sum(y.subspan(top + 1)) : 0;  // of y, from top - i on
  double lump = 0;
  for (std::size_t i = from; i < x.size(); ++i) {
    if (i <= top) tail += y[top - i];
    lump += x[i] * tail;
  }
  total.push_back(lump);
  return total;
}

}  // namespace qcore::detail::limited
