#pragma once

// A sparse chain over time, by uniformization (Jensen; Grassmann, "Transient solutions in Markovian
// queueing systems").

#include <functional>

#include "markov/resolvent.hpp"
#include "markov/sparse_chain.hpp"
#include "markov/uniformization.hpp"

namespace qcore::detail {

/// The chain at the events of a Poisson clock. Mass that takes an exit is gone.
class SparseJumps {
 public:
  SparseJumps(const SparseChain& chain, const Vector& exits);

  [[nodiscard]] double rate() const { return rate_; }
  /// Takes a law one jump on. It refuses after minutes of work.
  void jump(Vector& law);
  /// Whether squaring a dense matrix is the quicker way to this time, as in a small, stiff chain.
  [[nodiscard]] bool prefers_squaring(double time) const;

 private:
  SparseChain inflows_;  ///< with chances in place of rates
  Vector stays_;
  Vector next_;
  double rate_ = 0;
  double work_ = 0;
};

[[nodiscard]] AbsorbingChain dense_chain(const SparseChain& chain, Vector exits);

/// The chances of each number of jumps that matters, for a Poisson law.
struct JumpChances {
  explicit JumpChances(double mean);

  std::size_t first = 0;
  Vector chances;
};

/// About the fewest jumps that matter.
[[nodiscard]] double fewest_jumps(double mean);

/// The law at each time. `limit` gives that which it tends to. Once that is reached, later times
/// cost nothing.
[[nodiscard]] std::vector<Vector> laws_over_time(const SparseChain& chain, const Vector& start,
                                                 std::span<const double> times,
                                                 const std::function<Vector()>& limit);

/// The absolute error of those laws.
inline constexpr double settled_distance = 1e-11;

}  // namespace qcore::detail
