#pragma once

#include "models/common/solver.hpp"
#include "simulation/run.hpp"
#include "simulation/times.hpp"

namespace qcore::detail::simulation {

/// The part of a run that a result is about.
struct Selection {
  std::size_t place;
  std::optional<std::size_t> kind{};
  std::optional<std::size_t> period{};
  /// For a resample: whether each section is in it.
  std::vector<bool> sections{};
  std::shared_ptr<Doubts> doubts = std::make_shared<Doubts>();
};

class Results final : public Solver {
 public:
  Results(std::shared_ptr<const Run> run, Selection selection);

  [[nodiscard]] static const Results& of(const Model& model) {
    return ModelAccess::solver<Results>(model);
  }
  [[nodiscard]] const Run& run() const { return *run_; }
  [[nodiscard]] const Selection& selection() const { return selection_; }
  [[nodiscard]] Simulation with(Selection selection) const;

  double load() const override;
  bool is_stable() const override { return !run_->sections.empty(); }
  std::string stability_condition() const override;

  double blocking_probability() const override;
  double throughput() const override;
  double utilization() const override;
  double delay_probability() const override;
  double service_level(double within) const override;
  double done_within(double time) const override;
  Count number_in_system() const override { return count(&Occupancy::present); }
  Count number_waiting() const override { return count(&Occupancy::waiting); }
  Time waiting_time() const override { return waits(WaitOf::accepted).law(); }
  Time sojourn_time() const override;
  Summary summary() const override;

  double abandonment_probability() const override;
  [[nodiscard]] double failure_probability() const;
  [[nodiscard]] double mean_servers() const;
  [[nodiscard]] Times waits(WaitOf whom) const;

 private:
  /// Null for a network as a whole.
  [[nodiscard]] const StationParameters* station() const;
  void need_station(const char* result) const;
  /// Whether the station has something, or any of a network's.
  [[nodiscard]] bool any_station(bool (*has)(const StationParameters&)) const;
  [[nodiscard]] double total(double Window::* part) const;
  [[nodiscard]] double total(double Tally::* part) const;
  [[nodiscard]] Times times(std::initializer_list<TimeTally Tally::*> parts) const;
  [[nodiscard]] double arrivals() const;
  [[nodiscard]] double share(double count, double whole, bool can_happen) const;
  [[nodiscard]] bool can_wait() const;
  [[nodiscard]] Count count(StateWindow Occupancy::* part) const;

  std::shared_ptr<const Run> run_;
  Selection selection_;
  std::vector<const Window*> windows_;
  std::vector<const Tally*> tallies_;
};

/// Runs it. An unstable one is refused now, unless its results are to be NaN.
[[nodiscard]] Simulation simulate(System system, const SimulationOptions& options);

}  // namespace qcore::detail::simulation
