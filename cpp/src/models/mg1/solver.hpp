#pragma once

#include <span>
#include <vector>

#include "models/common/solver.hpp"
#include "models/mg1/busy/visit_start.hpp"
#include "models/mg1/queue.hpp"
#include "models/mg1/steady/cycle.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// Chooses the method for each steady-state result of an `MG1`.
class MG1Solver final : public Solver {
 public:
  /// The parameters must be valid. `grouped` is their queue, if it is already in a group.
  explicit MG1Solver(MG1Parameters parameters, std::optional<Queue> grouped = {});

  [[nodiscard]] const MG1Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const Queue& queue() const;
  [[nodiscard]] Flows flows() const;
  [[nodiscard]] Count served_per_visit(const VisitStart& start = {}) const;
  [[nodiscard]] Time busy_period(const VisitStart& start) const;

  double load() const override;
  bool is_stable() const override;
  std::string stability_condition() const override;
  Model with_arrival_rate(double rate) const override {
    MG1Parameters scaled = parameters_;
    scaled.arrival_rate = rate;
    return MG1(std::move(scaled));
  }
  double blocking_probability() const override { return flows().blocking_probability; }
  double throughput() const override { return flows().throughput; }
  double utilization() const override { return flows().utilization; }
  double acceptance_probability() const override;
  double delay_probability() const override;
  Summary summary() const override;
  Count number_in_system() const override { return number(Counted::in_system); }
  Count number_waiting() const override { return number(Counted::waiting); }
  Time waiting_time() const override;
  Time sojourn_time() const override;

 private:
  [[nodiscard]] Count number(Counted counted) const;
  /// The wait, or the sojourn.
  [[nodiscard]] Time stay(bool with_service) const;

  MG1Parameters parameters_;
  Lazy<Queue> queue_;
};

/// The models of these valid parameters. Neighbours of one small capacity share their solves.
[[nodiscard]] std::vector<MG1> grouped_models(std::vector<MG1Parameters> all);

}  // namespace qcore::detail
