#pragma once

// Runs of levels of a quasi-birth-death process, known by how the process enters and leaves them.
//
// Two runs join by Redheffer's star product. Joining a run to itself again and again is the
// doubling algorithm of Guo, Lin and Xu, "A structure-preserving doubling algorithm for
// nonsymmetric algebraic Riccati equation", which is cyclic reduction on the factors of the blocks.
// All entries are probabilities, and each inverse is by state reduction, so nothing is subtracted.

#include "numerics/linalg/sparse_matrix.hpp"

namespace qcore::detail {

/// One level. Its block to the next is its `rise` times that level's `from_below`, and likewise
/// downwards. Between the two factors stands a kind of crossing: all that the next level needs to
/// know of a transition. There may be far fewer kinds than states.
struct Level {
  Matrix moves;             ///< rates within the level
  SparseMatrix rise;        ///< rates of the crossings up
  SparseMatrix fall;        ///< rates of the crossings down
  SparseMatrix from_below;  ///< the chance of each state after a crossing up
  SparseMatrix from_above;  ///< and after a crossing down

  /// The mean time in each state before the level is left.
  [[nodiscard]] Matrix sojourns() const;
};

/// For each crossing into one end of a run: the chance of each crossing out, and the mean time.
struct Entrance {
  Matrix back;     ///< out of the same end
  Matrix through;  ///< out of the other
  Vector time;     ///< or empty, if it is not wanted
};

struct Strip {
  Entrance below;
  Entrance above;

  /// One level, with its `sojourns`.
  [[nodiscard]] static Strip of(const Level& level, const Matrix& sojourns);
  /// No level at all, between that many kinds of crossings up and down.
  [[nodiscard]] static Strip empty(std::size_t ups, std::size_t downs);
};

/// Rates of crossings. For a run they are those into it: up at its bottom, and down at its top.
struct Crossings {
  Vector up;
  Vector down;
};

/// The border between two runs that were joined.
struct Junction {
  Matrix down_from_below;  ///< crossings down there, for each entrance to the whole
  Matrix down_from_above;
  Matrix lower_through;  ///< the lower run's ways up to it
  Matrix lower_back;

  [[nodiscard]] Crossings crossings(const Crossings& into_whole) const;
};

/// `upper` on top of `lower`. The process must leave the whole in the end.
[[nodiscard]] Strip join(const Strip& lower, const Strip& upper, Junction* junction = nullptr);

/// The laws of the crossing down out of endlessly many levels, in which the process drifts down.
struct EndlessLevels {
  Matrix back;           ///< for each crossing up into them
  Vector from_infinity;  ///< of the process that started endlessly far up
};

/// Doubles a run until its paths from the top to the bottom end in one law, wherever they start, or
/// until paths from the bottom reach the top with a chance below `tolerance`. The first test ends
/// the doubling even near instability. `down` weighs the starts at the top: any positive numbers
/// give the right `back`, but `from_infinity` needs the long-run rates of the crossings down.
[[nodiscard]] EndlessLevels endless(Strip strip, std::span<const double> down, double tolerance);

}  // namespace qcore::detail
