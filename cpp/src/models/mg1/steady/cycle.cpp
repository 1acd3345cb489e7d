#include "models/mg1/steady/cycle.hpp"

#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail {
namespace {

/// E(A - m)^+ for m from 0. The last entry holds for all later m up to the size.
Vector excesses(const LevelCrossings& crossings) {
  Vector excess;
  excess.reserve(crossings.exceed.size() + 1);
  excess = crossings.exceed;
  accumulate_tails(excess, crossings.excess);
  excess.push_back(crossings.excess);
  return excess;
}

double excess_at(const Vector& excess, std::size_t m) {
  return excess[std::min(m, excess.size() - 1)];
}

/// The sum of x[n] E(A - (level - n))^+, where x[n] stands at [n - 1].
double overflow(std::span<const double> starts, const Vector& excess, std::size_t level) {
  const std::size_t reach = excess.back() > 0 ? level : std::min(level, excess.size());
  double total = 0;
  for (std::size_t i = level - reach; i < std::min(starts.size(), level); ++i) {
    total += starts[i] * excess_at(excess, level - i - 1);
  }
  return total;
}

}  // namespace

Cycle::Cycle(const Queue& queue, const Idle& idle, std::size_t size)
    : queue_(queue),
      size_(size),
      service_(crossings_during(queue, *queue.service, size)),
      idle_(idle.crossings(queue, size)),
      service_excess_(excesses(service_)),
      idle_excess_(excesses(idle_)),
      starts_(service_.none, service_.exceed, idle_.exceed) {}

Balance Cycle::balance(std::size_t capacity) {
  starts_.extend(capacity - 1);
  // No service leaves a full buffer behind, so only an idle period leads to a start with one.
  const Extended full = term_at(idle_.exceed, capacity - 1);
  const std::span<const double> solved = starts_.values();
  const std::span<const double> below = solved.first(std::min(solved.size(), capacity - 1));
  const double served = below.size() == solved.size() ? starts_.total() : sum(below);
  const double spilled = overflow(below, service_excess_, capacity);
  return {Extended(served, starts_.exponent()) + full, Extended(spilled, starts_.exponent()) +
                                                           full * service_excess_[0] +
                                                           excess_at(idle_excess_, capacity)};
}

Vector Cycle::starts() {
  const bool finite = size_ == queue_.capacity;
  starts_.extend(finite ? size_ - 1 : size_);
  Vector starts(starts_.values().begin(), starts_.values().end());
  if (finite && idle_.exceed.size() == size_) {
    starts.resize(size_);
    starts.back() = starts_.scaled(idle_.exceed.back());
  }
  return starts;
}

/// The sum of x[n] over n > size, with no buffer. Summing the recursion over those n gives it as
/// the overflow past them, divided by 1 - load.
double Cycle::later_starts(const Vector& starts) const {
  // E(A - (size + 1 - n))^+ for n >= 1 needs the excess up to the size, and no further.
  return (starts_.scaled(idle_.excess) + overflow(starts, service_excess_, size_ + 1)) /
         queue_.slack();
}

Counts<double> Cycle::time_in_state(Counted counted) {
  const Vector x = starts();
  const bool finite = size_ == queue_.capacity;
  // While serving, by the number waiting. A finite buffer has room for size - 1 of them.
  const std::size_t room = finite ? size_ - 1 : size_;
  Counts<double> serving{
      convolve(std::span(x), first(service_.time_in_state.head, starts_.width()), room)};
  double rest =
      service_.time_in_state.beyond + (finite ? term_at(service_.time_in_state.head, room) : 0);
  for (std::size_t i = 0; i < x.size(); ++i) {
    serving.beyond += x[i] * rest;
    if (i < room) rest += term_at(service_.time_in_state.head, room - i - 1);
  }
  if (!finite) serving.beyond += later_starts(x) * queue_.rate * queue_.service->mean();

  const std::size_t shift = counted == Counted::in_system ? 1 : 0;
  Counts<double> total{
      Vector(std::max(serving.head.size() + shift, idle_.time_in_state.head.size()))};
  const double weight = idle_weight();
  for (std::size_t n = 0; n < idle_.time_in_state.head.size(); ++n)
    total.head[n] = weight * idle_.time_in_state.head[n];
  for (std::size_t n = 0; n < serving.head.size(); ++n) total.head[n + shift] += serving.head[n];
  total.beyond = weight * idle_.time_in_state.beyond;
  if (!finite) {
    total.beyond += serving.beyond + term_at(total.head, size_);
    if (total.head.size() > size_) total.head.pop_back();
  } else if (total.beyond + serving.beyond > 0) {
    total.head.resize(size_ + 1);
    total.head[size_] += std::exchange(total.beyond, 0);
    total.head[room + shift] += serving.beyond;
  }
  return total;
}

}  // namespace qcore::detail
