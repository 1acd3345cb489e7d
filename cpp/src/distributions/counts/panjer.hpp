#pragma once

#include <functional>

#include "distributions/input_law.hpp"

namespace qcore::detail {

/// Counts with P(k) = P(k - 1) (a + b / k): Poisson or negative binomial.
template <class Number>
struct Panjer {
  Number log_none;
  Number a;
  Number first;  ///< P(1) / P(0) = a + b, which would cancel if it were formed from them

  /// P(k) / P(k - 1).
  [[nodiscard]] Number ratio(double k) const { return k == 1 ? first : a + (first - a) / k; }
};

/// The terms below `size`. They end early once they are falling and below `floor`.
template <class Number>
[[nodiscard]] std::vector<Number> panjer_terms(const Panjer<Number>& law, std::size_t size,
                                               double floor) {
  // The first terms may underflow though later ones do not. They are carried with a scale.
  double log_scale = std::min(std::real(law.log_none) + 600, 0.0);
  Number term = std::exp(law.log_none - log_scale);
  double scale = std::exp(log_scale);
  std::vector<Number> terms;
  terms.reserve(std::min<std::size_t>(size, 512));
  while (terms.size() < size) {
    terms.push_back(term * scale);
    const Number ratio = law.ratio(static_cast<double>(terms.size()));
    if (magnitude(terms.back()) <= floor && std::norm(ratio) < 1) break;
    term *= ratio;
    if (log_scale < 0 && magnitude(term) > 1) {
      const double step = std::min(-log_scale, 512.0);
      term *= std::exp(-step);
      log_scale += step;
      scale = std::exp(log_scale);
    }
  }
  return terms;
}

/// `tail` gives P(A >= size) by a special function, for when its terms fall too slowly to sum.
[[nodiscard]] ArrivalCounts panjer_counts(const Panjer<double>& law, double mean, std::size_t size,
                                          const std::function<double()>& tail);

}  // namespace qcore::detail
