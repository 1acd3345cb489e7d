#include "numerics/linalg/matrix.hpp"

#include <numeric>

#include "numerics/simd/dispatch.hpp"
#include "numerics/simd/matrix_kernels.hpp"
#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

/// A product of more multiply-adds than this, about a millisecond's, is shared among threads.
constexpr std::size_t shared_product = std::size_t{1} << 24;
/// The kernel's own block.
constexpr std::size_t rows_per_task = 96;

/// sum += left right, for that many padded rows.
void add_rows(double* sum, const double* left, std::size_t height, const Matrix& right) {
  const std::size_t stride = right.stride();
  const std::size_t left_stride = padded(right.rows());
  const auto add = [=, &right](std::size_t first, std::size_t count) {
    kernels_of<MatrixKernels>().add_product(
        {sum + first * stride, stride}, {left + first * left_stride, left_stride},
        {right.storage().data(), stride}, count, right.rows(), right.columns());
  };
  const std::size_t work = height * right.storage().size();
  if (work == 0) return;
  if (work <= shared_product) return add(0, height);
  parallel_for((height + rows_per_task - 1) / rows_per_task, [&](std::size_t task) {
    check_interrupt();
    add(task * rows_per_task, std::min(rows_per_task, height - task * rows_per_task));
  });
}

}  // namespace

Matrix::Matrix(std::size_t rows, std::size_t columns, std::span<const double> entries)
    : Matrix(rows, columns) {
  for (std::size_t i = 0; i < rows; ++i) {
    std::ranges::copy(entries.subspan(i * columns, columns), row(i).begin());
  }
}

Matrix Matrix::identity(std::size_t size) {
  Matrix made(size, size);
  for (std::size_t i = 0; i < size; ++i) made(i, i) = 1;
  return made;
}

Matrix Matrix::block(std::size_t i, std::size_t j, std::size_t rows, std::size_t columns) const {
  Matrix made(rows, columns);
  for (std::size_t r = 0; r < rows; ++r) {
    std::ranges::copy(row(i + r).subspan(j, columns), made.row(r).begin());
  }
  return made;
}

void Matrix::set_block(std::size_t i, std::size_t j, const Matrix& block) {
  for (std::size_t r = 0; r < block.rows(); ++r) {
    std::ranges::copy(block.row(r), row(i + r).subspan(j).begin());
  }
}

Matrix Matrix::transposed() const {
  Matrix made(columns_, rows_);
  for (std::size_t i = 0; i < rows_; ++i) {
    for (std::size_t j = 0; j < columns_; ++j) made(j, i) = (*this)(i, j);
  }
  return made;
}

Vector Matrix::row_sums() const {
  Vector sums(rows_);
  kernels_of<MatrixKernels>().row_sums({entries_.data(), stride()}, rows_, sums.data());
  return sums;
}

void Matrix::normalize_rows() {
  for (std::size_t i = 0; i < rows_; ++i) {
    const double inverse = 1 / std::reduce(row(i).begin(), row(i).end());
    for (double& entry : row(i)) entry *= inverse;
  }
}

Matrix& Matrix::operator*=(double factor) {
  for (double& entry : entries_) entry *= factor;
  return *this;
}

Matrix& Matrix::add(double factor, const Matrix& other) {
  add_scaled(entries_.data(), factor, other.storage());
  return *this;
}

Matrix& Matrix::add_product(const Matrix& left, const Matrix& right) {
  add_rows(entries_.data(), left.entries_.data(), rows_, right);
  return *this;
}

void add_product(std::span<double> sum, std::span<const double> left, const Matrix& right) {
  if (!sum.empty()) add_rows(sum.data(), left.data(), sum.size() / right.stride(), right);
}

Matrix operator*(const Matrix& left, const Matrix& right) {
  Matrix product(left.rows(), right.columns());
  product.add_product(left, right);
  return product;
}

Vector operator*(std::span<const double> row, const Matrix& matrix) {
  Vector product(matrix.stride());
  kernels().combine_rows(row.data(), matrix.rows(), {matrix.storage().data(), matrix.stride()},
                         product.data(), product.size());
  product.resize(matrix.columns());
  return product;
}

Vector operator*(const Matrix& matrix, std::span<const double> column) {
  Vector product(matrix.rows());
  for (std::size_t i = 0; i < product.size(); ++i) product[i] = dot(matrix.row(i), column);
  return product;
}

double dot(std::span<const double> a, std::span<const double> b) {
  const std::size_t whole = a.size() < 2 * lanes ? 0 : a.size() / lanes * lanes;
  double total = whole == 0 ? 0 : kernels().dot(a.data(), b.data(), whole);
  for (std::size_t k = whole; k < a.size(); ++k) total += a[k] * b[k];
  return total;
}

Vector plus(Vector a, std::span<const double> b) {
  add_to(a, b);
  return a;
}

Vector times(double factor, Vector a) {
  for (double& term : a) term *= factor;
  return a;
}

std::vector<Complex> solve_linear(Matrix real, Matrix imag) {
  const std::size_t size = real.rows();
  kernels_of<MatrixKernels>().triangulate(real.storage().data(), imag.storage().data(), size,
                                          real.stride());
  const auto at = [&](std::size_t i, std::size_t j) { return Complex(real(i, j), imag(i, j)); };
  std::vector<Complex> solution(size);
  for (std::size_t i = size; i-- > 0;) {
    Complex rest = at(i, size);
    for (std::size_t j = i + 1; j < size; ++j) rest -= at(i, j) * solution[j];
    solution[i] = rest * reciprocal(at(i, i));
  }
  return solution;
}

}  // namespace qcore::detail
