#pragma once

// Products of polynomials. Each function gives the first `size` terms, or all if they are fewer.

#include "numerics/numbers/series.hpp"
#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

[[nodiscard]] Vector convolve(std::span<const double> a, std::span<const double> b,
                              std::size_t size);
[[nodiscard]] std::vector<Complex> convolve(std::span<const Complex> a, std::span<const Complex> b,
                                            std::size_t size);
[[nodiscard]] std::vector<Series> convolve(std::span<const Series> a, std::span<const Series> b,
                                           std::size_t size);

/// For coefficients of two types.
template <class Number, class Coefficient>
  requires(!std::is_same_v<Number, Coefficient>)
[[nodiscard]] std::vector<Number> convolve(const std::vector<Number>& a,
                                           const std::vector<Coefficient>& b, std::size_t size) {
  if (a.empty() || b.empty()) return {};
  std::vector<Number> product(std::min(size, a.size() + b.size() - 1));
  for (std::size_t i = 0; i < std::min(a.size(), product.size()); ++i) {
    add_scaled(&product[i], a[i], first(b, product.size() - i));
    if (i % 256 == 255 || b.size() > 65536) check_interrupt();
  }
  return product;
}

/// One power's terms in a sequence of series, over their greatest size, for the vector kernels.
/// Those below 1e-150 are zero, so that no product of two is subnormal.
struct SeriesTerms {
  Vector terms;
  Extended scale;
};

[[nodiscard]] std::vector<SeriesTerms> terms_by_power(std::span<const Series> sequence);

}  // namespace qcore::detail
