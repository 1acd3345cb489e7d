#pragma once

#include "numerics/sequences/sequences.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The probabilities of a count from 0 up, with both cumulative sums.
class CountTable {
 public:
  /// `mass` and `beyond`, the weight of all later values, are in proportion to the probabilities.
  CountTable(Vector mass, double beyond);

  [[nodiscard]] std::size_t size() const { return mass_.size(); }
  [[nodiscard]] double beyond() const { return beyond_; }
  /// Past its end the table reads as if nothing lay there but `beyond()`, infinitely far out.
  [[nodiscard]] double mass(double n) const;
  [[nodiscard]] double probability(double x, Side side) const;

  /// Sums over the table alone.
  [[nodiscard]] Extended moment(std::size_t order) const { return moment_about(0, 0, order); }
  [[nodiscard]] Extended central_moment(std::size_t order) const;
  /// Of (n - centre - offset)^order.
  [[nodiscard]] Extended moment_about(double centre, double offset, std::size_t order) const;
  [[nodiscard]] Complex generating_function(Complex z) const { return polynomial_at(mass_, z); }

 private:
  struct Sums {
    Vector lower;
    Vector upper;
  };

  Vector mass_;
  double beyond_;
  std::unique_ptr<Lazy<Sums>> sums_ = std::make_unique<Lazy<Sums>>();
};

/// A count with a finite table of all its values.
class FiniteCount : public CountLaw {
 public:
  Extended moment(std::size_t order) const override { return table().moment(order); }
  Extended central_moment(std::size_t order) const override {
    return table().central_moment(order);
  }
  double mass(double n) const override { return table().mass(n); }
  double probability(double x, Side side) const override { return table().probability(x, side); }
  Complex generating_function(Complex z) const override { return table().generating_function(z); }

 protected:
  [[nodiscard]] virtual CountTable tabulate() const = 0;

 private:
  const CountTable& table() const {
    return table_.get([&] { return tabulate(); });
  }

  Lazy<CountTable> table_;
};

/// A count with no upper bound, tabulated as far as it is asked about.
///
/// Tables come in a few fixed sizes and a value is always read from the least one that holds it,
/// so its bits do not depend on what was asked before.
class TabulatedCount : public CountLaw {
 public:
  double mass(double n) const override { return table_for(n).mass(n); }
  double probability(double x, Side side) const override {
    return table_for(x).probability(x, side);
  }
  [[nodiscard]] double quantile(double p, Side side) const override;

 protected:
  /// The values below `size`. The table may be shorter if nothing is left beyond it.
  [[nodiscard]] virtual CountTable tabulate(std::size_t size) const = 0;
  [[nodiscard]] const CountTable& table_for(double n) const;

 private:
  Cache<std::size_t, CountTable> tables_;
};

/// The count that is always `value`.
[[nodiscard]] Count constant_count(double value);

}  // namespace qcore::detail
