#include "numerics/sequences/convolve.hpp"

#include <array>

#include "numerics/sequences/partitioned_kernel.hpp"

namespace qcore::detail {
namespace {

/// Below this many terms, taking the numbers apart costs more than the kernels gain.
constexpr std::size_t few_terms = 24;

std::array<Vector, 2> parts(std::span<const Complex> terms) {
  std::array<Vector, 2> both{Vector(terms.size()), Vector(terms.size())};
  for (std::size_t i = 0; i < terms.size(); ++i) {
    both[0][i] = terms[i].real();
    both[1][i] = terms[i].imag();
  }
  return both;
}

}  // namespace

std::vector<SeriesTerms> terms_by_power(std::span<const Series> sequence) {
  std::size_t length = 0;
  for (const Series& series : sequence) length = std::max(length, series.size());
  std::vector<SeriesTerms> all(length);
  for (std::size_t k = 0; k < length; ++k) {
    SeriesTerms& power = all[k];
    for (const Series& series : sequence) power.scale = std::max(power.scale, abs(series[k]));
    if (power.scale.is_zero()) continue;
    for (const Series& series : sequence) {
      const double term = (series[k] / power.scale).value();
      // The product of two smaller terms would be subnormal, and slow.
      power.terms.push_back(std::abs(term) < 1e-150 ? 0 : term);
    }
  }
  return all;
}

Vector convolve(std::span<const double> a, std::span<const double> b, std::size_t size) {
  if (a.empty() || b.empty()) return {};
  if (a.size() < b.size()) std::swap(a, b);
  size = std::min(size, a.size() + b.size() - 1);
  b = b.first(std::min(b.size(), size));
  if (const auto far = PartitionedKernel::of(b, size)) {
    Vector product = convolve(a, b.first(PartitionedKernel::near), size);
    for (std::size_t n = 0; n < size; n += PartitionedKernel::step)
      far->add_products(a, 0, n, product);
    product.resize(size);
    return product;
  }
  Vector product(size + slide_width);
  if (b.size() <= 2) {
    for (std::size_t j = 0; j < b.size(); ++j) {
      kernels().add_scaled(&product[j], b[j], a.data(), std::min(a.size(), size - j));
    }
  } else {
    Vector kernel(b.size() + 2 * slide_width);
    std::ranges::copy(b, kernel.begin() + slide_width);
    const auto slide = kernels().slide;
    for (std::size_t n = 0; n < size; n += slide_width) {
      const std::size_t from = n < b.size() ? 0 : n + 1 - b.size();
      const std::size_t to = std::min(a.size(), n + slide_width);
      slide(&a[from], to - from, &kernel[slide_width + n - from], &product[n]);
      if (n % 1024 == 1024 - slide_width || to - from > 65536) check_interrupt();
    }
  }
  product.resize(size);
  return product;
}

std::vector<Complex> convolve(std::span<const Complex> a, std::span<const Complex> b,
                              std::size_t size) {
  if (a.empty() || b.empty()) return {};
  std::vector<Complex> product(std::min(size, a.size() + b.size() - 1));
  if (std::min({a.size(), b.size(), size}) < few_terms) {
    for (std::size_t i = 0; i < std::min(a.size(), size); ++i) {
      for (std::size_t j = 0; j < std::min(b.size(), size - i); ++j) product[i + j] += a[i] * b[j];
    }
    return product;
  }
  const auto [a_real, a_imag] = parts(a);
  const auto [b_real, b_imag] = parts(b);
  const Vector reals = convolve(a_real, b_real, size);
  const Vector imags = convolve(a_imag, b_imag, size);
  const Vector mixed = convolve(a_real, b_imag, size);
  const Vector crossed = convolve(a_imag, b_real, size);
  for (std::size_t i = 0; i < product.size(); ++i) {
    product[i] = {reals[i] - imags[i], mixed[i] + crossed[i]};
  }
  return product;
}

std::vector<Series> convolve(std::span<const Series> a, std::span<const Series> b,
                             std::size_t size) {
  if (a.empty() || b.empty()) return {};
  const std::vector<SeriesTerms> left = terms_by_power(a);
  const std::vector<SeriesTerms> right = terms_by_power(b);
  const std::size_t length = std::max(left.size(), right.size());
  std::vector<std::vector<Extended>> terms(std::min(size, a.size() + b.size() - 1),
                                           std::vector<Extended>(length));
  for (std::size_t j = 0; j < left.size(); ++j) {
    check_interrupt();
    for (std::size_t k = 0; k < std::min(right.size(), length - j); ++k) {
      const Vector product = convolve(left[j].terms, right[k].terms, size);
      const Extended scale = left[j].scale * right[k].scale;
      for (std::size_t i = 0; i < product.size(); ++i) terms[i][j + k] += scale * product[i];
    }
  }
  std::vector<Series> product;
  product.reserve(terms.size());
  for (std::vector<Extended>& series : terms) product.emplace_back(std::move(series));
  return product;
}

}  // namespace qcore::detail
