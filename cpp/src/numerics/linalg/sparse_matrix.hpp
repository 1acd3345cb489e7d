#pragma once

#include "numerics/linalg/matrix.hpp"

namespace qcore::detail {

/// A matrix as the list of its entries that are not zero. Entries at one place add up.
struct SparseMatrix {
  struct Entry {
    std::size_t row;
    std::size_t column;
    double value;
  };

  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Entry, RecyclingAllocator<Entry>> entries{};

  [[nodiscard]] static SparseMatrix identity(std::size_t size);
  [[nodiscard]] static SparseMatrix of(const Matrix& dense);

  void add(std::size_t row, std::size_t column, double value) {
    if (value != 0) entries.push_back({row, column, value});
  }

  [[nodiscard]] Matrix dense() const;
  [[nodiscard]] Vector row_sums() const;

  /// product = this matrix times `column`, for any type of number.
  template <class Number>
  void apply(const std::vector<Number>& column, std::vector<Number>& product) const {
    product.assign(rows, Number());
    for (const Entry& entry : entries) product[entry.row] += entry.value * column[entry.column];
  }
};

[[nodiscard]] SparseMatrix kronecker(const SparseMatrix& outer, const SparseMatrix& inner);
void add_kronecker(Matrix& sum, const SparseMatrix& outer, const SparseMatrix& inner);
[[nodiscard]] Vector kronecker(std::span<const double> outer, std::span<const double> inner);

[[nodiscard]] Matrix operator*(const SparseMatrix& left, const Matrix& right);
[[nodiscard]] Matrix operator*(const Matrix& left, const SparseMatrix& right);
[[nodiscard]] Vector operator*(std::span<const double> row, const SparseMatrix& matrix);
[[nodiscard]] Matrix operator+(Matrix dense, const SparseMatrix& sparse);

}  // namespace qcore::detail
