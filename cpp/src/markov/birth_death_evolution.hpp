#pragma once

#include <optional>
#include <utility>

#include "markov/birth_death.hpp"

namespace qcore::detail {

/// A birth-death chain over time. Its rate up must not grow with the state, nor its rate down fall.
///
/// Errors are absolute, and near rounding level. `Uniformization` serves a few states that are all
/// joined; this serves millions of which a window holds the mass. A copy carries on by itself, and
/// the bits at a time do not depend on the copy that reached it.
class BirthDeathEvolution {
 public:
  /// Masses up to this are dropped. Over 1e8 jumps that loses under 1e-10.
  static constexpr double floor = 1e-19;

  /// How mass may leave the chain: by stepping down from `least`, or at a rate from any state.
  struct Exits {
    std::size_t least;
    double killing;
  };

  /// With no exits, the masses must sum to 1.
  BirthDeathEvolution(BirthDeathChain chain, StateWindow start, std::optional<Exits> exits = {})
      : chain_(std::move(chain)), exits_(exits), state_(std::move(start)) {}

  [[nodiscard]] const StateWindow& state() const { return state_; }
  [[nodiscard]] double elapsed() const { return elapsed_; }
  /// About the greatest rate of events among the states that hold mass.
  [[nodiscard]] double jump_rate() const;

  /// Goes on to the time `until`, and adds the time spent in each state to `occupancy`.
  void advance(double until, StateWindow* occupancy = nullptr);
  /// Takes one of the strides that lead there, which depend on the chain and its start alone.
  /// True if it has arrived.
  bool stride(double until, StateWindow* occupancy = nullptr);

 private:
  void uniformize(double time, StateWindow* occupancy);
  /// A state that the mass is unlikely to pass in this time.
  [[nodiscard]] std::size_t likely_ceiling(double time) const;
  void notice_steady_state();
  void refuse_endless_work(double until) const;

  BirthDeathChain chain_;
  std::optional<Exits> exits_;
  StateWindow state_;
  double elapsed_ = 0;
  double strides_ = 0;
  bool is_steady_ = false;
};

}  // namespace qcore::detail
