#pragma once

// The stationary law of a quasi-birth-death process: a few levels that differ, and then a run of
// equal ones.

#include <functional>

#include "markov/level_strip.hpp"
#include "numerics/numbers/extended.hpp"

namespace qcore::detail {

/// The lowest levels, censored out one by one: Gaver, Jacobs and Latouche, "Finite birth-and-death
/// models in randomly changing environments".
class BoundaryLevels {
 public:
  BoundaryLevels() = default;
  BoundaryLevels(std::size_t count, const std::function<Level(std::size_t)>& level_at);

  /// The crossing up that follows each crossing down into the highest of them.
  [[nodiscard]] const Matrix& back() const { return back_; }

  struct Totals {
    std::vector<Extended> time;  ///< in each level
    Extended rises;              ///< out of all but the highest
  };
  /// Given the crossings `down` into the highest.
  [[nodiscard]] Totals totals(Vector down) const;

 private:
  struct Censored {
    Matrix sojourns;  ///< after each crossing down, until the next one up
    SparseMatrix fall;
  };

  std::vector<Censored> levels_;
  Matrix back_;
};

/// A run of equal levels, joined by repeated squaring.
class EqualLevels {
 public:
  EqualLevels(const Strip& level, std::size_t count);

  [[nodiscard]] const Strip& whole() const { return whole_; }

  /// Gives `visit` the crossings into each level that is entered at all, from the lowest up.
  using Visit = std::function<void(std::size_t level, const Crossings& into)>;
  void for_each(const Crossings& into_whole, const Visit& visit) const;

 private:
  /// The run so far, under itself or under one more level.
  struct Growth {
    std::size_t lower_count;
    bool doubles;
    Junction junction;
  };

  void descend(std::size_t growths, std::size_t first, const Crossings& into,
               const Visit& visit) const;

  std::size_t count_;
  Strip whole_;
  std::vector<Growth> growths_;
};

/// The stationary crossings at the two ends of a run, up to a common factor.
struct EndCrossings {
  Crossings bottom;
  Crossings top;
};

/// For a run between two ends that always send the process `back`. The law is fixed at the end to
/// which the process drifts, since that at the other may underflow.
[[nodiscard]] EndCrossings balance(const Matrix& bottom_back, const Strip& run,
                                   const Matrix& top_back, bool drifts_up);

}  // namespace qcore::detail
