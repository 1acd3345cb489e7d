#pragma once

#include <map>

#include "distributions/batch/batch_law.hpp"
#include "numerics/linalg/products.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail::limited {

/// From batches to customers modulo z^L - cycle. One batch then costs L steps for each of its
/// sizes, however many customers came before it.
template <class Number>
class CycleFold {
 public:
  CycleFold(const BatchLaw& batch, std::size_t limit, Number cycle)
      : batch_(batch), limit_(limit), cycle_(std::move(cycle)), tails_(limit) {
    Cycles passed(1.0);
    std::size_t count = 0;
    Number whole{};
    for (const auto& [size, probability] : batch.entries()) {
      passed = passed * power(Cycles(cycle_, Number(1.0)), size / limit - count);
      count = size / limit;
      masses_[size % limit] += passed.last * probability;
      whole += passed.before * probability;
    }
    for (const auto& [place, mass] : masses_) tails_[place] = mass;
    for (std::size_t j = limit; j-- > 0;) whole += std::exchange(tails_[j], whole);
    if (batch.is_geometric()) {
      wrap_ = cycle_ / (Number(1.0) - cycle_ * power(batch.ratio(), limit));
    }
  }

  /// The weights of the customers by the number ahead, from those of their batches by the number
  /// of batches before.
  [[nodiscard]] std::vector<Number> ahead(const std::vector<Number>& batches) const {
    std::vector<Number> sum(limit_);
    std::vector<Number> next(limit_);
    for (std::size_t i = batches.size(); i-- > 0;) {  // Horner's rule
      if (batch_.is_single()) {
        sum[i % limit_] = sum[i % limit_] * cycle_ + batches[i];
        continue;
      }
      add_batch(sum, next);
      sum.swap(next);
      sum[0] += batches[i];
      if (i % 256 == 255) check_interrupt();
    }
    if (batch_.is_single()) return sum;
    if (batch_.is_geometric()) {
      sum_geometrically(sum);
      return sum;
    }
    sum = convolve(std::span<const Number>(sum), std::span(tails_), no_bound);
    for (std::size_t j = limit_; j < sum.size(); ++j) sum[j - limit_] += sum[j] * cycle_;
    sum.resize(limit_);
    return sum;
  }

 private:
  /// cycle^n, and the sum of the lower powers.
  struct Cycles {
    explicit Cycles(double one) : last(one) {}
    Cycles(Number top, Number lower) : last(std::move(top)), before(std::move(lower)) {}
    Cycles operator*(const Cycles& more) const {
      return {last * more.last, before + last * more.before};
    }

    Number last;
    Number before{};
  };

  /// Multiplies by p(z).
  void add_batch(const std::vector<Number>& from, std::vector<Number>& to) const {
    if (batch_.is_geometric()) {
      const double success = 1 / batch_.mean();
      to[0] = from.back() * cycle_ * success;
      for (std::size_t j = 1; j < limit_; ++j) to[j] = from[j - 1] * success;
      return sum_geometrically(to);
    }
    std::ranges::fill(to, Number());
    for (const auto& [shift, mass] : masses_) {
      const Number wrapped = mass * cycle_;
      for (std::size_t j = 0; j < shift; ++j) to[j] += from[limit_ - shift + j] * wrapped;
      for (std::size_t j = shift; j < limit_; ++j) to[j] += from[j - shift] * mass;
    }
  }

  /// Divides by 1 - ratio z.
  void sum_geometrically(std::vector<Number>& terms) const {
    const double ratio = batch_.ratio();
    for (std::size_t j = 1; j < limit_; ++j) terms[j] += terms[j - 1] * ratio;
    Number carried = terms.back() * wrap_;
    for (Number& term : terms) term += carried = carried * ratio;
  }

  const BatchLaw& batch_;
  std::size_t limit_;
  Number cycle_;
  std::map<std::size_t, Number> masses_;  ///< p(z), if the sizes are a table
  std::vector<Number> tails_;             ///< the sum of P(X > l) z^l, likewise
  Number wrap_{};                         ///< what a geometric tail gains in all later cycles
};

}  // namespace qcore::detail::limited
