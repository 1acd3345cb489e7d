#pragma once

#include <cmath>
#include <span>

namespace qcore::detail {

/// A running sum that carries its rounding error (Knuth's two-sum), for sums of millions of terms.
class Sum {
 public:
  Sum(double start = 0) : total_(start) {}

  Sum& operator+=(double term) {
    const double next = total_ + term;
    const double taken = next - total_;
    lost_ += (total_ - (next - taken)) + (term - taken);
    total_ = next;
    return *this;
  }

  [[nodiscard]] double value() const { return std::isfinite(total_) ? total_ + lost_ : total_; }

 private:
  double total_;
  double lost_ = 0;
};

[[nodiscard]] inline double sum(std::span<const double> terms) {
  Sum total;
  for (const double term : terms) total += term;
  return total.value();
}

}  // namespace qcore::detail
