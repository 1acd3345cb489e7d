#include "markov/fundamental_matrix.hpp"

#include <array>
#include <numeric>

#include "markov/state_reduction.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/simd/dispatch.hpp"
#include "numerics/simd/matrix_kernels.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// A state that is left more slowly than this is held to it, so that nothing overflows.
constexpr double least_pivot = 1e-300;

Matrix eliminate(Matrix table, std::span<const double> exits) {
  std::array<double, MatrixKernels::most_states> leaving{};
  std::ranges::copy(exits, leaving.begin());
  kernels_of<MatrixKernels>().reduce_states(table.storage().data(), leaving.data(), table.rows(),
                                            table.stride(), least_pivot);
  return table;
}

/// The time in each state for a unit of time in the last. It is the time until the chain is
/// absorbed from there at rate 1. Empty if the last state is transient, or far rarer than another.
Vector weights_beside_last(const Matrix& moves) {
  std::array<double, MatrixKernels::most_states> exits{};
  exits[moves.rows() - 1] = 1;
  const Matrix times = eliminate(moves, exits);
  const std::span<const double> all = times.storage();
  if (!(std::reduce(all.begin(), all.end()) < 1e100)) return {};
  const std::span<const double> last = times.row(moves.rows() - 1);
  return {last.begin(), last.end()};
}

}  // namespace

Matrix fundamental_matrix(Matrix moves, std::span<const double> exits) {
  const std::size_t size = moves.rows();
  if (size <= MatrixKernels::most_states) return eliminate(std::move(moves), exits);
  // The first block is solved alone, and then censored out of the second.
  const std::size_t first = padded(size / 2);
  const std::size_t second = size - first;
  const Matrix out = moves.block(0, first, first, second);
  const Matrix back = moves.block(first, 0, second, first);
  Matrix alone =
      fundamental_matrix(moves.block(0, 0, first, first), plus(out.row_sums(), exits.first(first)));
  const Matrix entered = alone * out;
  const Matrix visited = back * alone;
  const Matrix censored =
      fundamental_matrix(moves.block(first, first, second, second).add_product(back, entered),
                         plus(visited * exits.first(first), exits.last(second)));
  const Matrix corner = entered * censored;
  Matrix whole(size, size);
  whole.set_block(0, 0, alone.add_product(corner, visited));
  whole.set_block(0, first, corner);
  whole.set_block(first, 0, censored * visited);
  whole.set_block(first, first, censored);
  return whole;
}

Matrix inverse_by_balance(const Matrix& gains, std::span<const double> measure,
                          std::span<const double> defect) {
  const auto weigh_columns = [&](Matrix matrix) {
    for (std::size_t i = 0; i < matrix.rows(); ++i) {
      for (std::size_t j = 0; j < matrix.columns(); ++j) matrix(i, j) *= measure[j];
    }
    return matrix;
  };
  return weigh_columns(fundamental_matrix(weigh_columns(gains.transposed()), defect).transposed());
}

Vector stationary_law(const Matrix& moves) {
  const std::size_t size = moves.rows();
  if (size <= MatrixKernels::most_states) {
    const Vector weights = weights_beside_last(moves);
    if (!weights.empty()) return times(1 / sum(weights), weights);
  }
  const double jump_rate = std::max(std::ranges::max(outflows(moves)), least_pivot);
  Vector law = stationary_law(size, size, size, vanishing,
                              [&](std::size_t i, std::size_t first, std::span<double> row) {
                                for (std::size_t j = first; j < size; ++j)
                                  row[j - first] = j == i ? 0 : moves(i, j) / jump_rate;
                              });
  law.resize(size);
  return law;
}

Vector outflows(const Matrix& moves) {
  Vector rates(moves.rows());
  for (std::size_t i = 0; i < moves.rows(); ++i) {
    for (std::size_t j = 0; j < moves.columns(); ++j) rates[i] += j == i ? 0 : moves(i, j);
  }
  return rates;
}

Matrix uniformized(const Matrix& moves, std::span<const double> exits, double jump_rate) {
  const Vector leaving = plus(outflows(moves), exits);
  Matrix jump = (1 / jump_rate) * moves;
  for (std::size_t i = 0; i < jump.rows(); ++i)
    jump(i, i) = std::max(1 - leaving[i] / jump_rate, 0.0);
  return jump;
}

bool has_mixed(const Matrix& transitions) {
  for (std::size_t i = 1; i < transitions.rows(); ++i) {
    for (std::size_t j = 0; j < transitions.columns(); ++j) {
      const double gap = std::abs(transitions(i, j) - transitions(0, j));
      if (gap > 16 * epsilon * transitions(0, j)) return false;
    }
  }
  return true;
}

double mixing_steps(Matrix transitions) {
  double steps = 1;
  for (; !has_mixed(transitions) && steps < max_table; steps *= 2) square_stochastic(transitions);
  return steps;
}

void square_stochastic(Matrix& transitions) {
  transitions = transitions * transitions;
  transitions.normalize_rows();
}

}  // namespace qcore::detail
