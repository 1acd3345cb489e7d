#pragma once

#include "distributions/batch/batch_law.hpp"

namespace qcore::detail {

/// The law of the sum of k batches below some size, for k = 0, 1, ... in turn. Only the band in
/// which it does not vanish is kept, so a step costs O(sqrt(k)) and not O(size).
class BatchSums {
 public:
  BatchSums(const BatchLaw& batch, std::size_t size);

  /// P(sum = from() + i) at [i]. Empty once the sum is sure to have reached the size.
  [[nodiscard]] const Vector& band() const { return band_; }
  [[nodiscard]] std::size_t from() const { return from_; }

  /// The weight with which the next batch reaches the size, given its `crossing_weights`.
  template <class Fold>
  [[nodiscard]] Fold crossing(const std::vector<Fold>& weights) const {
    Fold total{};
    const std::size_t gap = size_ - from_;
    for (std::size_t i = gap - std::min(gap, weights.size()); i < band_.size(); ++i) {
      total += band_[i] * weights[gap - i - 1];
    }
    return total;
  }

  void add_batch();

 private:
  void add_tabulated();
  void add_geometric();

  const BatchLaw& batch_;
  std::size_t size_;
  std::size_t batches_ = 0;
  std::size_t from_ = 0;
  Vector band_{1};
  Vector work_;
};

/// At [g - 1], the sum of P(X = x) fold^(x - g) over x >= g: the weight with which one batch
/// crosses a gap of g. For g <= size.
template <class Fold>
[[nodiscard]] std::vector<Fold> crossing_weights(const BatchLaw& batch, std::size_t size,
                                                 Fold fold) {
  const Vector masses = batch.masses(size + 1);
  std::vector<Fold> weights(masses.size() - 1);
  Fold rest{};
  if (batch.is_geometric()) rest = masses.back() * batch.ratio() / (1.0 - batch.ratio() * fold);
  for (const auto& [x, probability] : batch.entries()) {
    if (x > size) rest += probability * power(fold, x - size - 1);
  }
  for (std::size_t g = weights.size(); g > 0; --g) weights[g - 1] = rest = masses[g] + fold * rest;
  return weights;
}

}  // namespace qcore::detail
