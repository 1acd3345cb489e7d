#pragma once

#include <optional>

#include "models/mg1/limited/splits.hpp"

namespace qcore::detail::limited {

/// What the threshold adds to `plain_sum`, by holding the server back from customers who wait.
class ThresholdDelay {
 public:
  /// `total` is the weight of all accepted customers. The state must outlive this.
  ThresholdDelay(const ArrivalState& state, double total);

  template <class Discount>
  [[nodiscard]] typename Discount::Number operator()(
      const Discount& discount, const Discounts<typename Discount::Number>& known) const;

  /// A bound on the chance that the threshold delays a customer who is not in the table.
  [[nodiscard]] double missed_chance() const { return missed_chance_; }
  /// In multiply-adds for one value.
  [[nodiscard]] double cost() const;

 private:
  [[nodiscard]] Vector delay_chances() const;
  [[nodiscard]] Vector shares_ahead(std::size_t size) const;
  /// Nobody with this many ahead is delayed.
  [[nodiscard]] std::size_t depth() const { return state_.starts.base() + deeper_.size(); }
  /// The rows i that are summed one by one. A later one is a cycle before the row i - L.
  [[nodiscard]] std::size_t direct_rows() const;

  const ArrivalState& state_;
  double total_;
  Vector deeper_;  ///< at [n], the share of the customers who have base + n or more ahead
  double missed_chance_ = 0;
  std::optional<Splits> service_;
  std::optional<Splits> vacation_;
};

}  // namespace qcore::detail::limited
