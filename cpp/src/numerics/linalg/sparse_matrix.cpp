#include "numerics/linalg/sparse_matrix.hpp"

namespace qcore::detail {
namespace {

/// Many factors of a level's blocks are, and a product with one is then a copy.
bool is_identity(const SparseMatrix& matrix) {
  if (matrix.rows != matrix.columns || matrix.entries.size() != matrix.rows) return false;
  std::size_t next = 0;
  return std::ranges::all_of(matrix.entries, [&](const SparseMatrix::Entry& entry) {
    const std::size_t i = next++;
    return entry.row == i && entry.column == i && entry.value == 1;
  });
}

/// The dense kernels take about a sixteenth of the time for each entry.
bool is_quicker_dense(const SparseMatrix& matrix) {
  return matrix.rows * matrix.columns <= 16 * matrix.entries.size();
}

}  // namespace

SparseMatrix SparseMatrix::identity(std::size_t size) {
  SparseMatrix made{size, size, decltype(entries)(size)};
  for (std::size_t i = 0; i < size; ++i) made.entries[i] = {i, i, 1};
  return made;
}

SparseMatrix SparseMatrix::of(const Matrix& dense) {
  SparseMatrix made{dense.rows(), dense.columns()};
  made.entries.reserve(made.rows * 2);
  for (std::size_t i = 0; i < made.rows; ++i) {
    for (std::size_t j = 0; j < made.columns; ++j) made.add(i, j, dense(i, j));
  }
  return made;
}

Matrix SparseMatrix::dense() const { return Matrix(rows, columns) + *this; }

Vector SparseMatrix::row_sums() const {
  Vector sums(rows);
  for (const Entry& entry : entries) sums[entry.row] += entry.value;
  return sums;
}

SparseMatrix kronecker(const SparseMatrix& outer, const SparseMatrix& inner) {
  SparseMatrix made{outer.rows * inner.rows, outer.columns * inner.columns};
  made.entries.resize(outer.entries.size() * inner.entries.size());
  auto entry = made.entries.begin();
  for (const SparseMatrix::Entry a : outer.entries) {
    for (const SparseMatrix::Entry b : inner.entries) {
      *entry++ = {a.row * inner.rows + b.row, a.column * inner.columns + b.column,
                  a.value * b.value};
    }
  }
  return made;
}

void add_kronecker(Matrix& sum, const SparseMatrix& outer, const SparseMatrix& inner) {
  for (const SparseMatrix::Entry a : outer.entries) {
    for (const SparseMatrix::Entry b : inner.entries) {
      sum(a.row * inner.rows + b.row, a.column * inner.columns + b.column) += a.value * b.value;
    }
  }
}

Vector kronecker(std::span<const double> outer, std::span<const double> inner) {
  Vector made;
  made.reserve(outer.size() * inner.size());
  for (const double a : outer) {
    for (const double b : inner) made.push_back(a * b);
  }
  return made;
}

Matrix operator*(const SparseMatrix& left, const Matrix& right) {
  if (is_identity(left)) return right;
  if (is_quicker_dense(left)) return left.dense() * right;
  Matrix product(left.rows, right.columns());
  for (const SparseMatrix::Entry& entry : left.entries) {
    add_scaled(product.row(entry.row).data(), entry.value, right.storage(entry.column, 1));
  }
  return product;
}

Matrix operator*(const Matrix& left, const SparseMatrix& right) {
  if (is_identity(right)) return left;
  if (is_quicker_dense(right)) return left * right.dense();
  Matrix product(left.rows(), right.columns);
  // A few rows share the reading of each entry, and stay in the cache.
  for (std::size_t from = 0; from < left.rows(); from += 2 * lanes) {
    const std::size_t to = std::min(from + 2 * lanes, left.rows());
    for (const auto [row, column, value] : right.entries) {
      const double* const source = left.row(from).data() + row;
      double* const target = product.row(from).data() + column;
      for (std::size_t i = 0, a = left.stride(), b = product.stride(); i < to - from; ++i) {
        target[i * b] += source[i * a] * value;
      }
    }
  }
  return product;
}

Vector operator*(std::span<const double> row, const SparseMatrix& matrix) {
  Vector product(matrix.columns);
  for (const auto& [i, j, value] : matrix.entries) product[j] += row[i] * value;
  return product;
}

Matrix operator+(Matrix dense, const SparseMatrix& sparse) {
  for (const auto& [row, column, value] : sparse.entries) dense(row, column) += value;
  return dense;
}

}  // namespace qcore::detail
