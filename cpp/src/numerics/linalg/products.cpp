#include "numerics/linalg/products.hpp"

#include "numerics/sequences/convolve.hpp"

#include <array>

namespace qcore::detail {
namespace {

/// One product with a Toeplitz matrix gives this many results of a correlation, in this many rows.
constexpr std::size_t toeplitz_block = 8;
constexpr std::size_t toeplitz_rows = 4;

/// Without the zeros at the end.
template <class Number>
std::size_t length(std::span<const Number> row) {
  std::size_t size = row.size();
  while (size > 0 && is_zero(row[size - 1])) --size;
  return size;
}

// The standard lays a complex number out as two doubles.
// NOLINTBEGIN(cppcoreguidelines-pro-type-reinterpret-cast)
double* as_reals(Complex* terms) { return reinterpret_cast<double*>(terms); }
const double* as_reals(const Complex* terms) { return reinterpret_cast<const double*>(terms); }
// NOLINTEND(cppcoreguidelines-pro-type-reinterpret-cast)

/// `product`, for a matrix of doubles with `depth` rows.
void banded_product(const Rows<double>& weights, const double* rows, double* sums,
                    std::size_t depth, std::size_t columns) {
  depth = std::min(depth, weights.width);
  const std::size_t height = weights.height();
  const std::size_t band = std::clamp<std::size_t>(height / 16 * 4, 16, 96);
  for (std::size_t from = 0; from < height; from += band) {
    check_interrupt();
    const std::size_t count = std::min(band, height - from);
    std::size_t low = depth;
    std::size_t high = 0;
    for (std::size_t n = from; n < from + count; ++n) {
      const auto row = weights[n].first(depth);
      std::size_t start = 0;
      while (start < low && !(row[start] > 0)) ++start;
      std::size_t end = depth;
      while (end > high && !(row[end - 1] > 0)) --end;
      low = start;
      high = end;
    }
    if (low >= high) continue;
    kernels().multiply({&weights[from][low], weights.width}, {rows + low * columns, columns},
                       {sums + from * columns, columns}, count, high - low, columns);
  }
}

}  // namespace

Rows<double> product(const Rows<double>& weights, const Rows<double>& rows) {
  Rows<double> sums(weights.height(), rows.width);
  banded_product(weights, rows.terms.data(), sums.terms.data(), rows.height(), rows.width);
  return sums;
}

Rows<Complex> product(const Rows<double>& weights, const Rows<Complex>& rows) {
  Rows<Complex> sums(weights.height(), rows.width);
  banded_product(weights, as_reals(rows.terms.data()), as_reals(sums.terms.data()), rows.height(),
                 2 * rows.width);
  return sums;
}

Rows<Series> product(const Rows<double>& weights, const Rows<Series>& rows) {
  std::vector<SeriesTerms> all = terms_by_power(rows.terms);
  Rows<Series> sums(weights.height(), rows.width);
  for (SeriesTerms& power : all) {
    Vector terms(sums.terms.size());
    if (!power.terms.empty())
      banded_product(weights, power.terms.data(), terms.data(), rows.height(), rows.width);
    power.terms = std::move(terms);
  }
  for (std::size_t i = 0; i < sums.terms.size() && !all.empty(); ++i) {
    std::vector<Extended> terms(all.size());
    for (std::size_t k = 0; k < all.size(); ++k) terms[k] = all[k].scale * all[k].terms[i];
    sums.terms[i] = Series(std::move(terms));
  }
  return sums;
}

Rows<Extended> operator*(const Rows<Extended>& left, const Rows<Extended>& right) {
  Rows<Extended> sums(left.height(), right.width);
  for (std::size_t i = 0; i < left.height(); ++i, check_interrupt()) {
    for (std::size_t k = 0; k < left.width; ++k) {
      if (left[i][k].is_zero()) continue;
      for (std::size_t j = 0; j < right.width; ++j) sums[i][j] += left[i][k] * right[k][j];
    }
  }
  return sums;
}

Correlation<Complex>::Correlation(std::span<const Complex> kernel)
    : toeplitz_(2 * (kernel.size() + toeplitz_block - 1), 2 * toeplitz_block) {
  for (std::size_t b = 0; b < toeplitz_block; ++b) {
    for (std::size_t k = 0; k < kernel.size(); ++k) {
      const std::span<double> real = toeplitz_[2 * (b + k)];
      const std::span<double> imag = toeplitz_[2 * (b + k) + 1];
      real[2 * b] = imag[2 * b + 1] = kernel[k].real();
      real[2 * b + 1] = kernel[k].imag();
      imag[2 * b] = -kernel[k].imag();
    }
  }
}

Rows<Complex> Correlation<Complex>::operator()(const Rows<Complex>& rows) const {
  Rows<Complex> sums(rows.height(), rows.width);
  const std::size_t stride = 2 * rows.width;
  const auto multiply = kernels().multiply;
  for (std::size_t n = 0; n < rows.height(); n += toeplitz_rows) {
    const std::size_t count = std::min(toeplitz_rows, rows.height() - n);
    std::size_t end = 0;
    for (std::size_t i = n; i < n + count; ++i) end = std::max(end, 2 * length(rows[i]));
    for (std::size_t b = 0; b < end; b += toeplitz_.width) {
      multiply({as_reals(rows[n].data()) + b, stride}, {toeplitz_.terms.data(), toeplitz_.width},
               {as_reals(sums[n].data()) + b, stride}, count, std::min(end - b, toeplitz_.height()),
               std::min(stride - b, toeplitz_.width));
    }
  }
  return sums;
}

Rows<Series> Correlation<Series>::operator()(const Rows<Series>& rows) const {
  Rows<Series> sums(rows.height(), rows.width);
  for (std::size_t n = 0; n < rows.height(); ++n) {
    const auto row = rows[n].first(length(rows[n]));
    const std::vector<Series> reversed(row.rbegin(), row.rend());
    std::vector<Series> sum = convolve(reversed, kernel_, reversed.size());
    std::move(sum.rbegin(), sum.rend(), sums[n].begin());
  }
  return sums;
}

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
  std::vector<Extended> sums(1);
  for (std::size_t i = 0; i < size; ++i) {
    if (sums.size() < terms[i].size()) sums.resize(terms[i].size());
    for (std::size_t k = 0; k < terms[i].size(); ++k) sums[k] += terms[i][k] * weights[i];
  }
  return Series(std::move(sums));
}

}  // namespace qcore::detail
