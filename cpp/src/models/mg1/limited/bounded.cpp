// With a finite buffer: the chain of the numbers found at the ends of vacations, solved whole.

#include "markov/state_reduction.hpp"
#include "models/mg1/limited/steady_state.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::limited {
namespace {

/// The transition matrix of some services and vacations on the numbers 0 to `capacity`. A service
/// leaves an empty system as it is.
///
/// Away from both ends it is that of a random walk. So only the rows that can empty the system and
/// the columns that can follow an overflow are stored.
class Transition {
 public:
  /// One period: `departures` is 1 for a service and 0 for a vacation.
  Transition(Vector arrivals, std::size_t departures, std::size_t capacity)
      : capacity_(capacity),
        fall_(departures),
        edge_(capacity - departures),
        walk_(std::move(arrivals)),
        low_(departures, Vector{1}) {
    Vector tails = walk_;
    accumulate_tails(tails, 0.0);
    for (std::size_t n = first_high(); n <= capacity_; ++n) high_.push_back({tails[capacity_ - n]});
  }

  /// `a`, and then `b`.
  Transition(const Transition& a, const Transition& b, double floor)
      : capacity_(a.capacity_),
        fall_(std::min(a.fall_ + b.fall_, capacity_ + 1)),
        edge_(std::min(a.edge_ - std::min(a.edge_, b.fall_), b.edge_)),
        walk_(add_up_to(a.walk_, b.walk_, capacity_)) {
    trim(walk_, floor);
    for (std::size_t n = 0; n < fall_; ++n) low_.push_back(product_row(a, b, n, 0, floor));
    for (std::size_t n = first_high(); n <= capacity_; ++n) {
      high_.push_back(product_row(a, b, n, edge_, floor));
    }
  }

  /// One more than the most arrivals that count.
  [[nodiscard]] std::size_t jump() const { return walk_.size(); }

  /// One more than the greatest number that can follow n.
  [[nodiscard]] std::size_t reach(std::size_t n) const {
    if (n < fall_) return low_[n].size();
    return n < first_high() ? n - fall_ + walk_.size() : edge_ + high_[n - first_high()].size();
  }

  /// Adds `factor` times row n to `out`, which starts at the column `from` and covers the rest.
  void add_row(std::size_t n, double factor, std::size_t from, std::span<double> out) const {
    const auto add = [&](std::span<const double> terms, std::size_t column) {
      const std::size_t skip = from - std::min(from, column);
      if (skip >= terms.size()) return;
      kernels().add_scaled(&out[column + skip - from], factor, &terms[skip], terms.size() - skip);
    };
    if (n < fall_) return add(low_[n], 0);
    if (n - fall_ < edge_) add(first(walk_, edge_ - (n - fall_)), n - fall_);
    if (n >= first_high()) add(high_[n - first_high()], edge_);
  }

 private:
  /// The first row of the walk that reaches the edge.
  [[nodiscard]] std::size_t first_high() const {
    return fall_ + edge_ + 1 - std::min(walk_.size(), edge_ + 1);
  }

  static Vector product_row(const Transition& a, const Transition& b, std::size_t n,
                            std::size_t from, double floor) {
    check_interrupt();
    const std::size_t least = n - std::min(n, a.fall_);
    Vector between(std::max(a.reach(n), least) - least);
    a.add_row(n, 1, least, between);
    Vector row;
    for (std::size_t i = between.size(); i-- > 0;) {
      const std::size_t end = b.reach(least + i);
      if (between[i] <= floor || end <= from) continue;
      if (row.size() < end - from) row.resize(end - from);
      b.add_row(least + i, between[i], from, row);
    }
    trim(row, floor);
    return row;
  }

  std::size_t capacity_;
  std::size_t fall_;          ///< the services
  std::size_t edge_;          ///< the least number that can follow an overflow
  Vector walk_;               ///< the arrivals
  std::vector<Vector> low_;   ///< the rows below `fall_`
  std::vector<Vector> high_;  ///< the rows from `first_high()`, in the columns from `edge_`
};

Transition repeat(const Transition& one, std::size_t times, double floor) {
  if (times == 1) return one;
  const Transition half = repeat(one, times / 2, floor);
  const Transition even(half, half, floor);
  return times % 2 == 0 ? even : Transition(even, one, floor);
}

/// If every visit has L services, only losses change the number found modulo the period. The shares
/// of those classes then hang on the ways to fill the buffer, of which the floor cuts the jumps
/// longer than `jump`.
void report_rare_losses(const Queue& queue, const Vector& found, std::size_t jump, double floor) {
  if (period(queue) == 1 || queue.threshold < queue.limit) return;
  const std::size_t near_top = std::min(queue.capacity - queue.limit, found.size());
  const double share = std::min(static_cast<double>(jump) / static_cast<double>(near_top), 1.0);
  const double reached = std::pow(sum(std::span(found).subspan(near_top)), share);
  report_relative_error(
      std::min(floor / reached, 1.0), recursion_tolerance,
      "the steady state depends on losses that are too rare to compute, since the limit "
      "and the batch sizes share a factor");
}

}  // namespace

Vector bounded_vacation_ends(const Queue& queue, double floor) {
  const std::size_t top = queue.capacity;
  const Transition service(lumped_arrivals(queue, *queue.service, top, floor), 1, top);
  const Transition vacation(lumped_arrivals(queue, *queue.vacation, top, floor), 0, top);
  const Transition cycle(repeat(service, queue.limit, floor), vacation, floor);
  const auto from = [&](std::size_t n) -> const Transition& {
    return n < queue.threshold ? vacation : cycle;
  };
  std::size_t rise = 0;
  for (std::size_t n = 0; n <= top; ++n) rise = std::max(rise + n, from(n).reach(n)) - n;
  Vector found = stationary_law(top + 1, std::min(queue.limit, top), rise, floor,
                                [&](std::size_t n, std::size_t column, std::span<double> row) {
                                  from(n).add_row(n, 1, column, row);
                                });
  report_rare_losses(queue, found, std::max(service.jump(), vacation.jump()), floor);
  return found;
}

}  // namespace qcore::detail::limited
