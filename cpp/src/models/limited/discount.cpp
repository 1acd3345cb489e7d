#include "models/limited/discount.hpp"

#include <array>

namespace qcore::detail::limited {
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

/// One power's terms in a sequence of series, over their greatest size.
struct Plane {
  Vector terms;
  Wide scale;
};

std::vector<Plane> planes(std::span<const Series> sequence) {
  std::size_t length = 0;
  for (const Series& series : sequence) length = std::max(length, series.size());
  std::vector<Plane> all(length);
  for (std::size_t k = 0; k < length; ++k) {
    Plane& plane = all[k];
    for (const Series& series : sequence) plane.scale = std::max(plane.scale, abs(series[k]));
    if (plane.scale.is_zero()) continue;
    for (const Series& series : sequence) {
      const double term = (series[k] / plane.scale).value();
      plane.terms.push_back(std::abs(term) < 1e-150 ? 0 : term);
    }
  }
  return all;
}

}  // namespace

Complex weighted_sum(const double* weights, const Complex* terms, std::size_t size) {
  std::array<Complex, 4> sums{};  // side by side, to hide the latency of an addition
  std::size_t i = 0;
  for (; i + sums.size() <= size; i += sums.size()) {
    for (std::size_t j = 0; j < sums.size(); ++j) sums[j] += weights[i + j] * terms[i + j];
  }
  for (; i < size; ++i) sums[0] += weights[i] * terms[i];
  return sums[0] + sums[1] + sums[2] + sums[3];
}

Series weighted_sum(const double* weights, const Series* terms, std::size_t size) {
  std::vector<Wide> sums(1);
  for (std::size_t i = 0; i < size; ++i) {
    if (sums.size() < terms[i].size()) sums.resize(terms[i].size());
    for (std::size_t k = 0; k < terms[i].size(); ++k) sums[k] += terms[i][k] * weights[i];
  }
  return Series(std::move(sums));
}

std::vector<Complex> multiply(std::span<const Complex> a, std::span<const Complex> b,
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

std::vector<Series> multiply(std::span<const Series> a, std::span<const Series> b,
                             std::size_t size) {
  if (a.empty() || b.empty()) return {};
  const std::vector<Plane> left = planes(a);
  const std::vector<Plane> right = planes(b);
  const std::size_t length = std::max(left.size(), right.size());
  std::vector<std::vector<Wide>> terms(std::min(size, a.size() + b.size() - 1),
                                       std::vector<Wide>(length));
  for (std::size_t j = 0; j < left.size(); ++j) {
    check_interrupt();
    for (std::size_t k = 0; k < std::min(right.size(), length - j); ++k) {
      const Vector product = convolve(left[j].terms, right[k].terms, size);
      const Wide scale = left[j].scale * right[k].scale;
      for (std::size_t i = 0; i < product.size(); ++i) terms[i][j + k] += scale * product[i];
    }
  }
  std::vector<Series> product;
  product.reserve(terms.size());
  for (std::vector<Wide>& series : terms) product.emplace_back(std::move(series));
  return product;
}

}  // namespace qcore::detail::limited
