#include "distributions/evolution.hpp"

#include <cmath>

#include <Eigen/Core>

#include "numerics/sum.hpp"

namespace qcore::detail {
namespace {

using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Matrix> view(const Vector& entries, std::size_t size) {
  const auto n = static_cast<Eigen::Index>(size);
  return {entries.data(), n, n};
}

Vector entries_of(const Matrix& matrix) { return {matrix.data(), matrix.data() + matrix.size()}; }

/// `rows` after a Poisson number of jumps whose mean is at most 1.
Matrix after_jumps(Matrix rows, const Eigen::Map<const Matrix>& jump, double mean) {
  Matrix term = rows;
  for (int k = 1; (term.array() > epsilon / 4 * rows.array()).any(); ++k) {
    term = term * jump * (mean / k);
    rows += term;
    check_interrupt();
  }
  return rows * std::exp(-mean);
}

}  // namespace

Evolution::Evolution(const AbsorbingChain& chain, double killing, double horizon)
    : size_(chain.size() + 2), horizon_(horizon), jump_(size_ * size_) {
  const std::size_t phases = chain.size();
  Vector outflow(phases);
  for (std::size_t i = 0; i < phases; ++i) {
    outflow[i] = sum(std::span(chain.moves).subspan(i * phases, phases)) + chain.exits[i] + killing;
    pace_ = std::max(pace_, outflow[i]);
  }
  for (std::size_t i = 0; i < phases; ++i) {
    double* const row = &jump_[i * size_];
    for (std::size_t j = 0; j < phases; ++j) row[j] = chain.moves[i * phases + j] / pace_;
    row[i] = (pace_ - outflow[i]) / pace_;
    row[phases] = chain.exits[i] / pace_;
    row[phases + 1] = 1;
  }
  jump_[phases * (size_ + 1)] = jump_.back() = 1;
  const auto n = static_cast<Eigen::Index>(size_);
  Matrix leap = after_jumps(Matrix::Identity(n, n), view(jump_, size_), 1);
  leap.bottomRightCorner(2, 2).setIdentity();  // what is never left must stay exactly so
  for (int k = 0; std::ldexp(1.0, k) <= std::min(pace_ * horizon, 1e300); ++k) {
    leaps_.push_back(entries_of(leap));
    leap = leap * leap;
    check_interrupt();
  }
}

ChainState Evolution::at(const Vector& initial, double time) const {
  const double jumps = std::min(pace_ * std::min(time, horizon_), 1e300);
  Matrix row = Matrix::Zero(1, static_cast<Eigen::Index>(size_));
  std::ranges::copy(initial, row.data());
  double whole = std::floor(jumps);
  row = after_jumps(row, view(jump_, size_), jumps - whole);
  for (std::size_t k = 0; whole > 0; ++k, whole = std::floor(whole / 2)) {
    if (std::fmod(whole, 2) == 1) row = row * view(leaps_[k], size_);
  }
  const double* const end = row.data() + initial.size();
  return {Vector(static_cast<const double*>(row.data()), end), end[0], end[1] / pace_};
}

}  // namespace qcore::detail
