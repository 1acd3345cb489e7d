#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "qcore/model.hpp"

namespace qcore {

/// Rates down a level, within it, and up. The diagonal of `local` is never read.
struct LevelRates {
  using Matrix = std::vector<std::vector<double>>;

  Matrix down;
  Matrix local;
  Matrix up;
};

struct QBDParameters {
  LevelRates::Matrix down;
  LevelRates::Matrix local;
  LevelRates::Matrix up;
  /// From level 1 to level 0, within it, and from it to level 1. Level 0 may then have another
  /// size. By default, a move down from level 0 stays there, and still changes the phase.
  std::optional<LevelRates> boundary{};
  OnUnstable on_unstable = OnUnstable::raise;
};

/// A quasi-birth-death process, in its steady state. It is immutable, and cheap to copy.
class QBD {
 public:
  explicit QBD(const QBDParameters& parameters);

  [[nodiscard]] bool is_stable() const;
  [[nodiscard]] Count level() const;
  /// Of each phase in one level.
  [[nodiscard]] std::vector<double> probabilities(Whole level) const;
  /// From level 1 on, the probabilities of the next level are those of this one times R.
  [[nodiscard]] LevelRates::Matrix R() const;
  /// The chances of the phase in which the level below is first reached.
  [[nodiscard]] LevelRates::Matrix G() const;

 private:
  class Solution;

  std::shared_ptr<const Solution> solution_;
};

}  // namespace qcore
