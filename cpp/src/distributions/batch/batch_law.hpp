#pragma once

#include <vector>

#include "numerics/sequences/sequences.hpp"
#include "qcore/batch.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The law of a batch's size X: a table of sizes, or geometric.
class BatchLaw final : public CountLaw {
 public:
  struct Entry {
    std::size_t size;
    double probability;
  };

  /// Distinct sizes, ascending, with positive probabilities that sum to 1.
  explicit BatchLaw(std::vector<Entry> entries);
  explicit BatchLaw(double geometric_mean);

  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] bool is_single() const { return mean_ == 1 && largest() == 1; }
  [[nodiscard]] bool is_geometric() const { return entries_.empty(); }
  /// P(X > k + 1) / P(X > k) of a geometric law.
  [[nodiscard]] double ratio() const { return ratio_; }
  [[nodiscard]] std::span<const Entry> entries() const { return entries_; }
  [[nodiscard]] std::size_t smallest() const { return is_geometric() ? 1 : entries_.front().size; }
  [[nodiscard]] std::size_t largest() const {
    return is_geometric() ? no_bound : entries_.back().size;
  }
  /// The greatest common divisor of the sizes.
  [[nodiscard]] std::size_t span() const;
  /// A number of customers that this many batches exceed with a vanishing probability.
  [[nodiscard]] std::size_t reach(std::size_t batches) const;

  /// P(X = k) and P(X > k) for k < size; shorter if the rest vanish.
  [[nodiscard]] Vector masses(std::size_t size) const;
  [[nodiscard]] Vector tails(std::size_t size) const;
  /// E(X - n)^+.
  [[nodiscard]] double excess(std::size_t n) const;

  /// The laws of the sums of k batches, for k < size.
  struct SumTable {
    std::size_t size;
    Vector mass;    ///< P(sum = n) at k size + n, for n < size
    Vector beyond;  ///< P(sum >= size) at k
  };
  /// A table of at least this size, which is kept for sweeps. Null if it would not pay.
  [[nodiscard]] const SumTable* sums(std::size_t size) const;

  /// The generating function p(z) and 1 - p(z), from z and 1 - z. Infinite at a real z where it
  /// diverges.
  [[nodiscard]] Transform at(Transform z) const;
  /// p(z) - 1 + E[X] (1 - z), with a small relative error near z = 1.
  [[nodiscard]] Complex remainder_at(Transform z) const;
  /// The sum of P(X > l) f^l over l >= 1: it generates the places in a batch after the first.
  [[nodiscard]] Complex later_places_at(Transform f) const;
  /// (p(z) - p(z f)) / (1 - f): each customer of a batch, with z for its size and f for each ahead.
  [[nodiscard]] Complex split_at(Transform z, Transform f) const;
  /// p(1 + w) in powers of w.
  [[nodiscard]] Series binomial_moments(std::size_t order) const;

  Extended moment(std::size_t order) const override;
  Extended central_moment(std::size_t order) const override;
  Support support() const override;
  double mass(double n) const override;
  double probability(double x, Side side) const override;
  double log_mass(double n) const override;
  double log_probability(double x, Side side) const override;
  Complex generating_function(Complex z) const override { return at({z, 1.0 - z}).value; }

 private:
  std::vector<Entry> entries_;
  double mean_;
  double ratio_ = 0;
  Cache<std::size_t, SumTable> sums_;
};

[[nodiscard]] inline const BatchLaw& law_of(const Batch& batch) {
  return Access::law<BatchLaw>(batch);
}

}  // namespace qcore::detail
