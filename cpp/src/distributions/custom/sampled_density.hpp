#pragma once

#include "distributions/custom/tail.hpp"

namespace qcore::detail {

/// The continuous part of a sampled law, scaled to a mass of 1: pieces as in a `SampledLaw`, and a
/// tail.
struct SampledDensity {
  std::vector<Piece> pieces;
  Tail tail;
  double tolerance;  ///< of its moments
  double share = 1;  ///< of the whole law, which may have atoms too

  /// Scales the pieces and the tail, and reports the error of probabilities and of the mean.
  SampledDensity(std::vector<Piece> given_pieces, Tail given_tail, double promise);

  [[nodiscard]] double end() const { return pieces.back().high(); }
  /// Roughly.
  [[nodiscard]] double median() const;
  /// The times at which the density jumps or has a pole.
  [[nodiscard]] Vector edges() const;

  [[nodiscard]] Extended moment(std::size_t order) const;
  /// E[T^order] within a range of one piece, and between two times in the tail.
  [[nodiscard]] static Extended moment_of(const Piece& piece, Interval range, std::size_t order);
  [[nodiscard]] Extended tail_moment(std::size_t order, double from, double to) const;
  /// Reports the error of this moment, from the noise in the pieces and the doubt about the tail.
  void report_moment(std::size_t order, Extended value) const;

 private:
  [[nodiscard]] Extended beyond(std::size_t order, double from, double to) const;
};

}  // namespace qcore::detail
