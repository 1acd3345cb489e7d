// Neuts, "Matrix-geometric solutions in stochastic models", section 2.2.

#include "variables/matrix_geometric.hpp"

#include "markov/chain_powers.hpp"
#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {
namespace {

Matrix with_absorption(const MatrixGeometric& law) {
  const std::size_t size = law.exits.size();
  Matrix step(size + 1, size + 1);
  step.set_block(0, 0, law.steps);
  for (std::size_t i = 0; i < size; ++i) step(i, size) = law.exits[i];
  return step;
}

class MatrixGeometricCount final : public CountLaw {
 public:
  explicit MatrixGeometricCount(MatrixGeometric law)
      : law_(std::move(law)),
        start_(static_cast<double>(law_.head.size())),
        head_(law_.head, sum(law_.initial)),
        powers_(with_absorption(law_), law_.exits.size(), law_.exits.size() + 1) {}

  Extended moment(std::size_t order) const override { return moment_about(0, 0, order); }
  Extended central_moment(std::size_t order) const override {
    const double centre = std::round(moment(1).value());
    return moment_about(centre, moment_about(centre, 0, 1).value(), order);
  }

  double mass(double n) const override {
    return n < start_ ? head_.mass(n) : dot(law_.exits, after(n - start_));
  }

  double probability(double x, Side side) const override {
    if (x < start_) return head_.probability(x, side);
    const Vector row = after(std::floor(x) - start_ + 1);
    if (side == Side::upper) return sum(first(row, law_.exits.size()));
    return head_.probability(start_ - 1, side) + row.back();
  }

  Complex generating_function(Complex z) const override {
    const std::size_t size = law_.exits.size();
    Matrix real(size, size + 1);
    Matrix imag(size, size + 1);
    real.set_block(0, 0, -z.real() * law_.steps);
    imag.set_block(0, 0, -z.imag() * law_.steps);
    const Vector moves = outflows(law_.steps);
    for (std::size_t i = 0; i < size; ++i) {
      real(i, i) = law_.exits[i] + moves[i] + (1 - z.real()) * law_.steps(i, i);
      real(i, size) = law_.exits[i];
    }
    const std::vector<Complex> column = solve_linear(std::move(real), std::move(imag));
    Complex tail = 0;
    for (std::size_t i = 0; i < size; ++i) tail += law_.initial[i] * column[i];
    return z == 1.0 ? 1.0 : head_.generating_function(z) + power(z, law_.head.size()) * tail;
  }

 private:
  Vector after(double steps) const {
    Vector row = law_.initial;
    row.push_back(0);
    return powers_.advance(std::move(row), steps);
  }

  /// E[J^k] / k! over the tail. E[C(J, k)] is initial ((I - steps)^-1 steps)^k 1.
  Series excess_series(std::size_t order) const {
    const Matrix& visits = visits_.get([&] { return fundamental_matrix(law_.steps, law_.exits); });
    std::vector<Extended> terms{sum(law_.initial)};
    Vector column(law_.exits.size(), 1);
    for (Extended scale = 1; terms.size() <= order; check_interrupt()) {
      column = visits * (law_.steps * column);
      const double size = std::max(std::ranges::max(column), 1e-300);
      column = times(1 / size, std::move(column));
      terms.push_back((scale *= size) * dot(law_.initial, column));
    }
    return power_moments(Series(std::move(terms)), order);
  }

  Extended moment_about(double centre, double offset, std::size_t order) const {
    const Series excess = excess_series(order);
    Extended tail;
    Extended shift = 1;  // (start - centre - offset)^k / k!
    for (std::size_t k = 0; k <= order; ++k) {
      tail += shift * excess[order - k];
      shift *= (start_ - centre - offset) / static_cast<double>(k + 1);
    }
    return head_.moment_about(centre, offset, order) + tail * factorial(order);
  }

  MatrixGeometric law_;
  double start_;
  CountTable head_;
  ChainPowers powers_;
  Lazy<Matrix> visits_;
};

}  // namespace

Count matrix_geometric_count(MatrixGeometric law) {
  return make<Count, MatrixGeometricCount>(std::move(law));
}

}  // namespace qcore::detail
