// The threshold's part of the wait: a backward recursion over the customers ahead, the place in the
// visit and the customers behind, of whom more than N - 2 make no difference.

#include <string>

#include "models/limited/tagged.hpp"
#include "numerics/sum.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail::limited {
namespace {

/// Past this, one value of the transform would take many seconds.
constexpr std::size_t most_states = std::size_t{1} << 28;

/// The delay's value by the number behind, when no more than `room` of them fit: its value with
/// the buffer full, and the differences from that.
template <class Number>
struct Capped {
  Capped(const std::vector<Number>& values, std::size_t room)
      : full(term_at(values, room)), is_reached(room < values.size()) {
    const auto head = first(values, room);
    rest.assign(head.begin(), head.end());
    for (std::size_t b = 0; is_reached && b < room; ++b) rest[b] -= full;
  }

  Number full;
  bool is_reached;
  std::vector<Number> rest;
};

/// The values before a period from those after it. `whole` is the sum of all its `counts`.
template <class Number>
std::vector<Number> before_period(const std::vector<Number>& values, std::size_t room,
                                  const std::vector<Number>& counts, const Number& whole) {
  Capped<Number> after(values, room);
  std::ranges::reverse(after.rest);
  std::vector<Number> before = multiply(after.rest, first(counts, room), after.rest.size());
  std::ranges::reverse(before);
  if (!after.is_reached) return before;
  before.resize(room + 1);
  const Number full = whole * after.full;
  for (Number& value : before) value += full;
  return before;
}

void add_multiple(std::vector<Complex>& y, double factor, const std::vector<Complex>& x) {
  // The standard lays a complex number out as two doubles.
  // NOLINTBEGIN(cppcoreguidelines-pro-type-reinterpret-cast)
  kernels().add_scaled(reinterpret_cast<double*>(y.data()), factor,
                       reinterpret_cast<const double*>(x.data()), 2 * std::min(x.size(), y.size()));
  // NOLINTEND(cppcoreguidelines-pro-type-reinterpret-cast)
}

void add_multiple(std::vector<Series>& y, double factor, const std::vector<Series>& x) {
  for (std::size_t k = 0; k < std::min(x.size(), y.size()); ++k) y[k] += x[k] * factor;
}

/// Sums the delays of the customers who arrive during one kind of period.
template <class Number>
class Arrivals {
 public:
  Arrivals(const PeriodStarts& starts, Table<Number> splits, const std::vector<Number>& marginal)
      : starts_(starts), splits_(std::move(splits)), marginal_(marginal) {
    for (const auto& row : splits_) values_.emplace_back(row.size());
  }

  /// Those of period l who have `ahead` waiting ahead at its end.
  void add(std::size_t l, std::size_t ahead, const std::vector<Number>& values, std::size_t room) {
    if (values.empty() || ahead < starts_.base()) return;
    const std::size_t n = ahead - starts_.base();
    const Capped<Number> after(values, room);
    for (std::size_t i = n + 1 - std::min(n + 1, starts_.size());
         i < std::min(n + 1, splits_.size()); ++i) {
      const double weight = starts_.row(n - i)[l];
      if (weight == 0) continue;
      add_multiple(values_[i], weight, after.rest);
      if (after.is_reached) full_ += marginal_[i] * after.full * weight;
    }
  }

  [[nodiscard]] Number total() const {
    Number total = full_;
    for (std::size_t i = 0; i < splits_.size(); ++i) {
      for (std::size_t k = 0; k < splits_[i].size(); ++k) total += splits_[i][k] * values_[i][k];
    }
    return total;
  }

 private:
  const PeriodStarts& starts_;
  Table<Number> splits_;
  const std::vector<Number>& marginal_;
  Table<Number> values_;  ///< what each split is multiplied by
  Number full_{};
};

}  // namespace

ThresholdDelay::ThresholdDelay(const Queue& queue, const PeriodStarts& starts,
                               const TaggedPeriod& service, const TaggedPeriod& vacation)
    : queue_(queue), starts_(starts), service_(service), vacation_(vacation) {
  const std::size_t behind = queue.threshold - 1;
  if (behind == 0) return;
  if (queue.threshold * queue.threshold * std::min(queue.threshold, queue.limit) > most_states) {
    throw NotImplementedError(
        "with limit " + std::to_string(queue.limit) + " and threshold " +
        std::to_string(queue.threshold) +
        " only the mean of a waiting or sojourn time is available: the rest needs "
        "threshold^2 min(threshold, limit) <= 2^28");
  }
  // A delay needs fewer than N - 1 arrivals while all but N of those ahead are served.
  const std::size_t most =
      std::min(queue.capacity, starts.base() + starts.size() +
                                   queue.batch->reach(std::max(service.batches, vacation.batches)));
  const std::size_t widest =
      queue.is_finite() ? most : std::min(most, starts.base() + 2 * starts.size() + 1024);
  const Vector in_service = cut_arrivals(queue, service.time, behind, fine_floor).head;
  const Vector in_vacation = cut_arrivals(queue, vacation.time, behind, fine_floor).head;
  Vector few{1};
  for (depth_ = behind; depth_ < widest && sum(few) > negligible; ++depth_) {
    few = convolve(few, in_service, behind);
    if ((depth_ + 1 - behind) % queue.limit == 0) few = convolve(few, in_vacation, behind);
    std::ranges::replace_if(few, [](double term) { return term < fine_floor * fine_floor; }, 0);
    check_interrupt();
  }
  if (depth_ >= starts.base() + starts.size()) missed_chance_ = sum(few);
  // Near a full buffer, arrivals do not add to those behind.
  if (depth_ + queue.threshold > queue.capacity) depth_ = most;
  if (depth_ <= starts.base()) depth_ = 0;
}

double ThresholdDelay::cost() const {
  const std::size_t behind = queue_.threshold - 1;
  const std::size_t width = std::min(queue_.batch->reach(service_.batches), depth_);
  return 4 * static_cast<double>(depth_ * std::min(behind, queue_.limit)) *
         static_cast<double>(behind * width);
}

template <class Discount>
typename Discount::Number ThresholdDelay::operator()(
    const Discount& discount, const Discounts<typename Discount::Number>& known) const {
  using Number = typename Discount::Number;
  if (depth_ == 0) return {};
  const std::size_t limit = queue_.limit;
  const std::size_t behind = queue_.threshold - 1;
  const auto arrivals_in = [&](const TaggedPeriod& during, const std::vector<Number>& marginal) {
    const std::size_t before = std::min(marginal.size(), depth_ - starts_.base());
    return Arrivals<Number>(starts_, splits(queue_, during, before, discount), marginal);
  };
  Arrivals<Number> in_service = arrivals_in(service_, known.in_service);
  Arrivals<Number> in_vacation = arrivals_in(vacation_, known.in_vacation);
  const std::vector<Number> service = discount.counts(queue_, service_.time, behind).head;
  const std::vector<Number> vacation = discount.counts(queue_, vacation_.time, behind).head;
  const Number shortfall = discount.complement(vacation_.time, 0);
  const Number repeats = Number(1.0) / discount.complement(vacation_.time, queue_.rate);

  // At [l][b]: the true discount less the plain one, after l services of a visit, with b behind.
  Table<Number> delay(limit + 1);
  Number plain(1.0);  // at the start of a visit
  for (std::size_t ahead = 0; ahead < depth_ && !discount.drops(plain); ++ahead) {
    check_interrupt();
    const std::size_t room = queue_.capacity - 1 - ahead;
    for (std::size_t l = 0; l < limit; ++l) {
      delay[l] = before_period(delay[l + 1], room, service, known.service);
    }
    // At the end of a vacation. Below the threshold, another vacation follows.
    std::vector<Number> found = delay[0];
    const std::size_t lacking = behind - std::min(behind, ahead);
    found.resize(std::max(found.size(), lacking));
    const Number full = term_at(found, room);
    for (std::size_t b = lacking; b-- > 0;) {
      Number next = (known.vacation - vacation[0]) * full - shortfall * plain;
      for (std::size_t k = 1; k < std::min({vacation.size(), found.size() - b, room - b}); ++k) {
        next += vacation[k] * (found[b + k] - full);
      }
      found[b] = next * repeats;
    }
    delay[limit] = before_period(found, room, vacation, known.vacation);
    in_vacation.add(0, ahead, found, room);
    for (std::size_t l = 1; l <= limit && room > 0; ++l)
      in_service.add(l, ahead, delay[l], room - 1);
    plain *= (ahead + 1) % limit == 0 ? known.service * known.vacation : known.service;
  }
  return in_service.total() + in_vacation.total();
}

template Complex ThresholdDelay::operator()(const AtPoint&, const Discounts<Complex>&) const;
template Series ThresholdDelay::operator()(const AsSeries&, const Discounts<Series>&) const;

}  // namespace qcore::detail::limited
