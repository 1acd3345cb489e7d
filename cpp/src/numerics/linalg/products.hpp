#pragma once

// Products of sequences and of matrices, for every number type, on the vector kernels.

#include "numerics/numbers/series.hpp"
#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// A matrix of any type of number, row after row. Unlike a `Matrix` it has no padding, and can
/// grow.
template <class Number>
struct Rows {
  Rows(std::size_t height, std::size_t columns) : width(columns), terms(height * columns) {}

  [[nodiscard]] std::size_t height() const { return terms.size() / width; }
  [[nodiscard]] std::span<Number> operator[](std::size_t n) { return {&terms[n * width], width}; }
  [[nodiscard]] std::span<const Number> operator[](std::size_t n) const {
    return {&terms[n * width], width};
  }

  [[nodiscard]] std::span<const Number> storage() const { return terms; }

  void operator*=(Number factor) {
    for (Number& term : terms) term *= factor;
  }
  void add(Number factor, const Rows& other) {
    for (std::size_t i = 0; i < terms.size(); ++i) terms[i] += factor * other.terms[i];
  }
  void resize(std::size_t height) { terms.resize(height * width); }
  void append(std::span<const Number> rows) { terms.insert(terms.end(), rows.begin(), rows.end()); }

  std::size_t width;  ///< at least 1
  std::vector<Number> terms;
};

/// Row n is the sum of weights[n][j] rows[j]. The work follows the band of positive weights.
[[nodiscard]] Rows<double> product(const Rows<double>& weights, const Rows<double>& rows);
[[nodiscard]] Rows<Complex> product(const Rows<double>& weights, const Rows<Complex>& rows);
[[nodiscard]] Rows<Series> product(const Rows<double>& weights, const Rows<Series>& rows);
[[nodiscard]] Rows<Extended> operator*(const Rows<Extended>& left, const Rows<Extended>& right);

/// Replaces each row[b] by the sum of kernel[k] row[b + k]. Widths that are multiples of 4 are
/// best.
template <class Number>
class Correlation;

template <>
class Correlation<Complex> {
 public:
  explicit Correlation(std::span<const Complex> kernel);
  [[nodiscard]] Rows<Complex> operator()(const Rows<Complex>& rows) const;

 private:
  Rows<double> toeplitz_;  ///< from the parts of a row to those of its first few results
};

template <>
class Correlation<Series> {
 public:
  explicit Correlation(std::span<const Series> kernel) : kernel_(kernel.begin(), kernel.end()) {}
  [[nodiscard]] Rows<Series> operator()(const Rows<Series>& rows) const;

 private:
  std::vector<Series> kernel_;
};

/// The sum of weights[i] terms[i] over i < size.
[[nodiscard]] Complex weighted_sum(const double* weights, const Complex* terms, std::size_t size);
[[nodiscard]] Series weighted_sum(const double* weights, const Series* terms, std::size_t size);

}  // namespace qcore::detail
