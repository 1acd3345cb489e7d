#pragma once

// The customers who arrive before and after a tagged one, within one service or vacation.

#include <optional>

#include "models/mg1/limited/tagged.hpp"

namespace qcore::detail::limited {

class Splits {
 public:
  /// For fewer than `before` customers ahead, out of customers with the weight `total`. The state
  /// must outlive this.
  Splits(const ArrivalState& state, const TaggedPeriod& during, std::size_t before, double total);

  /// At [i], the expected number of customers with i ahead, per customer in a batch. It ends where
  /// the rest are below the state's floor.
  [[nodiscard]] const Vector& ahead() const { return ahead_; }

  /// The sum, per customer in a batch, of each customer's discount until the period's end times
  /// values[i][k], where i arrive ahead of it and k < N - 1 behind.
  template <class Discount>
  [[nodiscard]] typename Discount::Number weigh(Rows<typename Discount::Number> values,
                                                const Discount& discount) const;

 private:
  // At [i][k], the discount of the batch that has i batches before it and k after it, in the shape
  // of the `values` that it will multiply.
  [[nodiscard]] Rows<Series> table(const Rows<Series>& values, const AsSeries& discount) const;
  [[nodiscard]] Rows<Complex> table(const Rows<Complex>& values, const AtPoint& discount) const;
  [[nodiscard]] Rows<Complex> upwards(const Rows<Complex>& values, Complex s) const;
  [[nodiscard]] Rows<Complex> from_circle(const Rows<Complex>& values, Complex s) const;
  /// None if its errors would count.
  [[nodiscard]] std::optional<Rows<Complex>> downwards(const Rows<Complex>& values,
                                                       Complex s) const;
  /// The columns of `values` that count.
  [[nodiscard]] std::size_t columns(std::size_t width) const;

  const Queue& queue_;
  const TaggedPeriod& during_;
  Vector ahead_;
  double total_;
  Vector masses_;  ///< P(A = n), in batches
  Vector tails_;   ///< P(A > n)
  ResidualTime period_;
};

}  // namespace qcore::detail::limited
