#pragma once

// Dense matrices whose products run on the vector kernels. Eigen's, compiled for the baseline,
// would use no wide instructions.

#include <span>

#include "numerics/linalg/recycling.hpp"
#include "numerics/sequences/sequences.hpp"

namespace qcore::detail {

/// Stored row after row, each padded with zeros for the kernels. Either size may be zero.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), entries_(rows * padded(columns)) {
    std::ranges::fill(entries_, 0.0);
  }
  /// From entries that are given row after row.
  Matrix(std::size_t rows, std::size_t columns, std::span<const double> entries);
  [[nodiscard]] static Matrix identity(std::size_t size);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] std::size_t stride() const { return padded(columns_); }

  double& operator()(std::size_t i, std::size_t j) { return entries_[i * stride() + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[i * stride() + j]; }
  std::span<double> row(std::size_t i) { return storage(i, 1).first(columns_); }
  std::span<const double> row(std::size_t i) const { return storage(i, 1).first(columns_); }
  /// Several rows, with their padding.
  std::span<double> storage(std::size_t first, std::size_t count) {
    return {entries_.data() + first * stride(), count * stride()};
  }
  std::span<const double> storage(std::size_t first, std::size_t count) const {
    return {entries_.data() + first * stride(), count * stride()};
  }
  std::span<double> storage() { return entries_; }
  std::span<const double> storage() const { return entries_; }

  [[nodiscard]] Matrix block(std::size_t i, std::size_t j, std::size_t rows,
                             std::size_t columns) const;
  void set_block(std::size_t i, std::size_t j, const Matrix& block);
  [[nodiscard]] Matrix transposed() const;
  [[nodiscard]] Vector row_sums() const;
  /// Divides each row by its sum, which undoes the drift of a stochastic matrix.
  void normalize_rows();

  Matrix& operator*=(double factor);
  Matrix& operator+=(const Matrix& other) { return add(1, other); }
  Matrix& add(double factor, const Matrix& other);
  Matrix& add_product(const Matrix& left, const Matrix& right);

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  AlignedVector entries_;
};

/// sum += left right, for the `storage` of equally many rows of two matrices.
void add_product(std::span<double> sum, std::span<const double> left, const Matrix& right);

[[nodiscard]] Matrix operator*(const Matrix& left, const Matrix& right);
[[nodiscard]] Vector operator*(std::span<const double> row, const Matrix& matrix);
[[nodiscard]] Vector operator*(const Matrix& matrix, std::span<const double> column);
[[nodiscard]] inline Matrix operator+(Matrix a, const Matrix& b) { return std::move(a += b); }
[[nodiscard]] inline Matrix operator*(double factor, Matrix a) { return std::move(a *= factor); }

[[nodiscard]] double dot(std::span<const double> a, std::span<const double> b);
[[nodiscard]] Vector plus(Vector a, std::span<const double> b);
[[nodiscard]] Vector times(double factor, Vector a);

/// Solves a complex system, given as the two parts of its matrix with the right side as a last
/// column. The rows should be of like size. A singular system gives values that are not finite.
[[nodiscard]] std::vector<Complex> solve_linear(Matrix real, Matrix imag);

}  // namespace qcore::detail
