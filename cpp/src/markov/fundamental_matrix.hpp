#pragma once

// Dense chains by state reduction: Grassmann, Taksar and Heyman, "Regenerative analysis and steady
// state distributions for Markov chains". Nothing is subtracted, so small entries keep their
// digits.
//
// A chain is given by its `moves`, which are rates or probabilities. The diagonal is never read.

#include "numerics/linalg/matrix.hpp"

namespace qcore::detail {

/// The mean time, or number of steps, in each state before the chain takes one of its `exits`.
[[nodiscard]] Matrix fundamental_matrix(Matrix moves, std::span<const double> exits);

/// The inverse of an M-matrix whose entries off the diagonal are minus `gains`, and which takes
/// the positive row `measure` to the nonnegative row `defect`. Those two stand for its diagonal
/// (Alfa, Xue and Ye, "Accurate computation of the smallest eigenvalue of a diagonally dominant
/// M-matrix").
[[nodiscard]] Matrix inverse_by_balance(const Matrix& gains, std::span<const double> measure,
                                        std::span<const double> defect);

/// The stationary law of a chain with one closed class.
[[nodiscard]] Vector stationary_law(const Matrix& moves);

/// The rate at which each state is left.
[[nodiscard]] Vector outflows(const Matrix& moves);
/// The jump chain at a `jump_rate` that is no lower than any state's outflow plus its `exits`.
[[nodiscard]] Matrix uniformized(const Matrix& moves, std::span<const double> exits,
                                 double jump_rate);
/// Whether a stochastic matrix has forgotten its start: all rows agree, entry by entry.
[[nodiscard]] bool has_mixed(const Matrix& transitions);
/// The least power of two at which it has, up to `max_table`.
[[nodiscard]] double mixing_steps(Matrix transitions);
/// Squares a stochastic matrix. Its rows are scaled back to a sum of 1, or each squaring would
/// double their rounding error.
void square_stochastic(Matrix& transitions);

}  // namespace qcore::detail
