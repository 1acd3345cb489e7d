#pragma once

// A customer's delay is its true discount less that of its plain wait. It follows from a backward
// recursion over the customers ahead, the place in the visit and the customers behind, of whom
// more than N - 2 make no difference.

#include "models/mg1/limited/tagged.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail::limited {

/// Where only `room` customers fit behind, returns the value with a full buffer, and leaves in
/// `values` the differences from it.
template <class Number>
Number subtract_full(std::span<Number> values, std::size_t room) {
  if (room >= values.size()) return {};
  Number full = std::move(values[room]);
  for (Number& value : values.first(room)) value -= full;
  std::ranges::fill(values.subspan(room), Number());
  return full;
}

/// The delays with some number ahead, by the number behind.
///
/// After l services of a visit, the number ahead plus l is the same modulo L until the customer is
/// served. Only the remainders below N - 1 can lead to a vacation that ends below the threshold.
/// Each of them has a row.
template <class Number>
class Delays {
 public:
  template <class Discount>
  Delays(const Queue& queue, const Discount& discount, const Discounts<Number>& known)
      : queue_(queue),
        known_(known),
        service_(discount.counts(queue, *queue.service, queue.threshold - 1).head),
        vacation_(discount.counts(queue, *queue.vacation, queue.threshold - 1).head),
        before_service_(service_),
        before_vacation_(vacation_),
        shortfall_(discount.complement(*queue.vacation, 0)),
        leaves_(discount.complement(*queue.vacation, queue.rate)),
        rows_(std::min(queue.limit, queue.threshold - 1), (queue.threshold + 2) / 4 * 4),
        found_(0, rows_.width) {}

  /// Moves to the next number ahead, which is 0 at first.
  void advance(std::size_t ahead) {
    const std::size_t limit = queue_.limit;
    const std::size_t room = queue_.capacity - 1 - ahead;
    if (ahead > 0) plain_ *= ahead % limit == 0 ? known_.service * known_.vacation : known_.service;
    rows_ = before(before_service_, known_.service, std::move(rows_), room);
    found_.resize(0);
    if (ahead % limit >= rows_.height()) return;
    found_.append(rows_[ahead % limit]);
    repeat_vacations(found_[0], ahead, room);
    std::ranges::copy(before(before_vacation_, known_.vacation, found_, room).terms,
                      rows_[ahead % limit].begin());
  }

  /// At the ends of services, by the remainder.
  [[nodiscard]] const Rows<Number>& after_service() const { return rows_; }
  /// At the end of a vacation. Empty if there is no delay.
  [[nodiscard]] std::span<const Number> after_vacation() const { return found_.terms; }
  /// The discount of the plain wait from there.
  [[nodiscard]] const Number& plain() const { return plain_; }

  /// The discounted counts of the arrivals during L services and a vacation.
  [[nodiscard]] std::vector<Number> cycle() const {
    std::vector<Number> counts = vacation_;
    std::vector<Number> services = service_;
    const auto times = [&](std::span<const Number> other) {
      return convolve(std::span<const Number>(services), other, queue_.threshold - 1);
    };
    for (std::size_t n = queue_.limit; n > 0; n /= 2) {
      if (n % 2 == 1) counts = times(counts);
      if (n > 1) services = times(services);
    }
    return counts;
  }

 private:
  /// The values before a period from those after it. `whole` is the sum of all its counts.
  static Rows<Number> before(const Correlation<Number>& period, const Number& whole,
                             Rows<Number> after, std::size_t room) {
    if (room >= after.width) return period(after);
    std::vector<Number> full(after.height());
    for (std::size_t r = 0; r < full.size(); ++r) full[r] = whole * subtract_full(after[r], room);
    Rows<Number> values = period(after);
    for (std::size_t r = 0; r < full.size(); ++r) {
      for (Number& value : values[r].first(room + 1)) value += full[r];
    }
    return values;
  }

  /// A vacation that ends below the threshold is followed by another.
  void repeat_vacations(std::span<Number> found, std::size_t ahead, std::size_t room) const {
    const std::size_t behind = queue_.threshold - 1;
    if (ahead >= behind) return;
    const Number full = room < behind ? found[room] : Number();
    // In light traffic h - omega_0 is a difference of complements.
    const Number constant = (leaves_ - shortfall_) * full - shortfall_ * plain_;
    const Number repeats = Number(1.0) / leaves_;
    for (std::size_t b = behind - ahead; b-- > 0;) {
      Number next = constant;
      for (std::size_t k = 1; k < std::min(vacation_.size(), std::min(behind, room) - b); ++k) {
        next += vacation_[k] * (found[b + k] - full);
      }
      found[b] = next * repeats;
    }
  }

  const Queue& queue_;
  const Discounts<Number>& known_;
  std::vector<Number> service_;  ///< the discounted counts of the arrivals
  std::vector<Number> vacation_;
  Correlation<Number> before_service_;
  Correlation<Number> before_vacation_;
  Number shortfall_;  ///< 1 - h
  Number leaves_;     ///< 1 - omega_0
  Number plain_{1.0};
  Rows<Number> rows_;
  Rows<Number> found_;
};

}  // namespace qcore::detail::limited
