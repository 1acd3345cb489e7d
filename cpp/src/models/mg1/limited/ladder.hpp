#pragma once

// While the queue is long, the number found at the ends of vacations is a random walk that falls by
// at most L a step. The polynomial with the characteristic roots,
//
//     P(z) = z^L - sum of g[j] z^j over j < L,
//
// holds the law g of where that walk first lands below L when it starts from L. So reducing any law
// modulo z^d P(z) carries it to where it first lands below d + L, and subtracts nothing.

#include "models/mg1/limited/roots.hpp"

namespace qcore::detail::limited {

/// A law that has been carried down.
struct Folded {
  Vector terms;
  double ladder_epochs = 0;  ///< the expected number of new lows on the way
};

class Ladder {
 public:
  /// The queue must be stable, and have no buffer.
  explicit Ladder(const Queue& queue);

  /// P'(1): the mean descending ladder height.
  [[nodiscard]] double mean_ladder_height() const { return mean_ladder_height_; }

  /// Reduces modulo z^depth P(z). Returns the quotient: the chance of a low at each depth + L + j.
  Vector divide(Vector& terms, std::size_t depth) const;
  /// Multiplies a remainder by z, modulo P(z).
  void raise(std::span<const double> remainder, std::span<double> product) const;
  void fold(Folded& law, std::size_t depth) const;

  /// The arrivals during `time` modulo z^depth P(z), which leaves even a heavy tail a short table.
  /// A light tail is cut at `floor`.
  [[nodiscard]] Folded arrivals(const InputLaw& time, std::size_t depth, double floor) const;

 private:
  [[nodiscard]] Vector tail_remainder(const InputLaw& time, const Vector& head, double mass,
                                      std::size_t depth, double radius) const;

  Queue queue_;
  std::vector<Root> roots_;  ///< all of them, or at least those near the unit circle
  Vector landing_;           ///< g
  std::size_t lowest_ = 0;   ///< its first term that is not zero
  double mean_ladder_height_ = 0;
};

}  // namespace qcore::detail::limited
