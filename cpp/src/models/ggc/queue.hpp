#pragma once

#include <memory>
#include <optional>

#include "distributions/input_law.hpp"
#include "distributions/phase_representation.hpp"
#include "models/common/solver.hpp"
#include "qcore/ggc.hpp"

namespace qcore::detail::ggc {

inline constexpr const char* needs_finite_mean = "a steady state needs services of a finite mean";

/// The checked parameters of a `GGc`.
struct Queue {
  explicit Queue(const GGcParameters& parameters);

  double rate = 0;  ///< arrivals per unit time: zero if the gaps have an infinite mean
  /// Exactly one of these two is set, unless the arrivals are Poisson at the rate zero.
  std::shared_ptr<const InputLaw> gaps;
  std::optional<MAP> map;
  std::shared_ptr<const InputLaw> service;
  std::size_t servers;
  std::size_t capacity;  ///< at least `servers`, or `no_bound`
  OnUnstable on_unstable;
  /// Null where the law is not of phase type.
  std::shared_ptr<const PhaseRepresentation> gap_phases;
  std::shared_ptr<const PhaseRepresentation> service_phases;

  [[nodiscard]] bool is_finite() const { return capacity != no_bound; }
  [[nodiscard]] bool is_poisson() const;
  /// Whether the arrivals are a `MAP`, or have phase-type gaps.
  [[nodiscard]] bool has_markov_arrivals() const { return map || gap_phases; }
  /// Whether those gaps can be zero.
  [[nodiscard]] bool has_tied_arrivals() const { return gap_phases && gap_phases->atom() > 0; }
  [[nodiscard]] bool has_exponential_service() const;

  [[nodiscard]] double load() const { return rate == 0 ? 0 : rate * service->mean(); }
  /// 1 less the load of each server.
  [[nodiscard]] double slack() const;
  [[nodiscard]] bool is_stable() const;
};

/// The base of each method's solver, with what follows from the parameters alone. A constructor
/// should be cheap and leave the work to the results. Unless overridden, nobody is blocked.
class QueueSolver : public Solver {
 public:
  explicit QueueSolver(Queue queue) : Solver(queue.on_unstable), queue_(std::move(queue)) {}

  [[nodiscard]] const Queue& queue() const { return queue_; }

  double load() const final { return queue_.load(); }
  bool is_stable() const final { return queue_.is_stable(); }
  std::string stability_condition() const final;
  double blocking_probability() const override { return 0; }
  double throughput() const override { return queue_.rate * (1 - blocking_probability()); }
  double acceptance_probability() const final {
    const double lost = blocking_probability();
    return lost < 0.5 ? 1 - lost : throughput() / queue_.rate;
  }
  double utilization() const override;

 private:
  Queue queue_;
};

}  // namespace qcore::detail::ggc
