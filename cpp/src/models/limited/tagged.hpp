#pragma once

// The wait of a tagged customer, followed from the service or vacation in which it arrives.
//
// If it arrives during the l-th service of a visit (l = 0 for a vacation) with c customers waiting
// ahead, and the threshold never holds the server back, it waits for the rest of that period, c
// services and floor((c + l) / L) vacations. The threshold adds a delay that depends on those who
// arrive behind it, which is why Babitsky's v(s) holds for N = 1 only.

#include "models/limited/discount.hpp"
#include "models/limited/steady_state.hpp"

namespace qcore::detail::limited {

/// The steady-state weights of the periods, by the number who wait as they start.
class PeriodStarts {
 public:
  /// From the ends of vacations in the reduced queue, where `top` bounds the number present. Only
  /// the first `size` numbers are kept.
  PeriodStarts(const Reduced& reduced, const Vector& found, std::size_t top, std::size_t size);

  /// The numbers run from `base()` to below `base() + size()`.
  [[nodiscard]] std::size_t base() const { return base_; }
  [[nodiscard]] std::size_t size() const { return weights_.size() / width_; }
  /// The weights for l = 0 to L, with base() + n waiting.
  [[nodiscard]] const double* row(std::size_t n) const { return &weights_[n * width_]; }

 private:
  std::size_t base_;
  std::size_t width_;
  Vector weights_;
};

/// A service or a vacation, as the customers who arrive during it see it.
struct TaggedPeriod {
  /// For fewer than `size` customers ahead.
  TaggedPeriod(const Queue& queue, const InputLaw& law, std::size_t size)
      : time(law),
        period(queue, law, size),
        batches(cut_batches(queue, law, size + queue.threshold)) {}

  const InputLaw& time;
  Period period;
  std::size_t batches;  ///< more than ever arrive; huge if the tail is long

 private:
  static std::size_t cut_batches(const Queue& queue, const InputLaw& law, std::size_t size);
};

/// The discounts that one value or one series of the transform is made of.
template <class Number>
struct Discounts {
  Number service;
  Number vacation;
  /// At [i], the discount until the period's end of the customers who have i ahead of them from the
  /// same period, per customer in a batch.
  std::vector<Number> in_service;
  std::vector<Number> in_vacation;
};

template <class Number>
using Table = std::vector<std::vector<Number>>;

/// At [i][k], the part of `Discounts::in_service[i]` or `in_vacation[i]` in which k more customers
/// arrive before the period ends. For i < before and k < N - 1.
template <class Discount>
[[nodiscard]] Table<typename Discount::Number> splits(const Queue& queue,
                                                      const TaggedPeriod& during,
                                                      std::size_t before, const Discount& discount);

/// What the threshold adds to the sum of the discounts of all accepted customers.
class ThresholdDelay {
 public:
  /// The arguments must outlive it.
  ThresholdDelay(const Queue& queue, const PeriodStarts& starts, const TaggedPeriod& service,
                 const TaggedPeriod& vacation);

  template <class Discount>
  [[nodiscard]] typename Discount::Number operator()(
      const Discount& discount, const Discounts<typename Discount::Number>& known) const;

  /// A bound on the chance that the threshold delays a customer who is not in the table.
  [[nodiscard]] double missed_chance() const { return missed_chance_; }
  /// In multiply-adds for one value.
  [[nodiscard]] double cost() const;

 private:
  const Queue& queue_;
  const PeriodStarts& starts_;
  const TaggedPeriod& service_;
  const TaggedPeriod& vacation_;
  std::size_t depth_ = 0;  ///< nobody with this many ahead is delayed
  double missed_chance_ = 0;
};

}  // namespace qcore::detail::limited
