#include "qcore/mmc.hpp"

#include <mutex>
#include <stdexcept>

#include "distributions/rounded_time.hpp"
#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
#include "models/mmc/days.hpp"
#include "models/mmc/periods.hpp"
#include "models/mmc/steady_state.hpp"

namespace qcore {

using namespace detail;

namespace {

class MMcSolver final : public Solver {
 public:
  explicit MMcSolver(MMcParameters parameters)
      : Solver(parameters.on_unstable), parameters_(std::move(parameters)) {
    const auto& [rate, service_rate, servers, capacity, law, on_unstable, service_rates, factor] =
        parameters_;
    if (factor && !rate.schedule()) {
      throw std::invalid_argument(
          "busyness needs a Schedule of arrivals, since it is drawn once a day");
    }
    mmc::Patience patience(law);
    if (rate.schedule() || service_rates || servers.schedule() || capacity.schedule()) {
      (void)timeline();
      (void)busyness();
      return;
    }
    const mmc::Queue queue =
        mmc::checked_queue(rate.at(0), service_rate, servers.at(0), capacity.at(0), patience);
    steady_ = std::make_shared<const mmc::SteadyState>(queue, std::move(patience));
  }

  [[nodiscard]] const MMcParameters& parameters() const { return parameters_; }

  [[nodiscard]] const mmc::SteadyState& steady() const {
    if (steady_) return *steady_;
    throw std::invalid_argument(
        "a queue with a Schedule has no steady state: ask for a result at a time t, or for the "
        "summary by period");
  }

  [[nodiscard]] const std::shared_ptr<const mmc::Timeline>& timeline() const {
    return timeline_.get([&] { return std::make_shared<const mmc::Timeline>(parameters_); });
  }

  [[nodiscard]] const std::shared_ptr<const mmc::Busyness>& busyness() const {
    return busyness_.get(
        [&] { return std::make_shared<const mmc::Busyness>(parameters_.busyness); });
  }

  [[nodiscard]] std::size_t checked_initial(Whole initial) const {
    return check_initial(initial, 0, timeline()->periods.front().capacity());
  }

  /// The last one asked for is kept, so that a loop over times does not start anew each time.
  [[nodiscard]] std::shared_ptr<const mmc::Days> days(Whole initial) const {
    const std::size_t start = checked_initial(initial);
    const std::scoped_lock lock(mutex_);
    if (!latest_ || latest_->initial() != start) {
      latest_ = std::make_shared<const mmc::Days>(timeline(), busyness(), start);
    }
    return latest_;
  }

  double load() const override { return steady().queue().load(); }
  bool is_stable() const override { return steady_ && steady_->queue().is_stable(); }
  std::string stability_condition() const override {
    return "with no capacity and no patience it must be below the number of servers, " +
           std::to_string(steady().queue().servers);
  }
  Model with_arrival_rate(double rate) const override {
    (void)steady();
    MMcParameters scaled = parameters_;
    scaled.arrival_rate = rate;
    return MMc(scaled);
  }
  double blocking_probability() const override { return rates().blocking_probability; }
  double abandonment_probability() const override { return rates().abandonment_probability; }
  double throughput() const override { return rates().throughput; }
  double utilization() const override { return rates().utilization; }
  double delay_probability() const override { return rates().delay_probability; }
  double service_level(double within) const override { return steady().service_level(within); }
  double done_within(double time) const override {
    const Summary shares = rates();
    const double gone = (1 - shares.blocking_probability) * sojourn_time().cdf(time);
    if (!(shares.abandonment_probability > 0)) return gone;
    return gone - shares.abandonment_probability * wait_of(WaitOf::abandoned).cdf(time);
  }
  Summary summary() const override { return steady().summary(); }
  Count number_in_system() const override { return steady().number_in_system(); }
  Count number_waiting() const override { return steady().number_waiting(); }
  Time waiting_time() const override { return wait_of(WaitOf::accepted); }
  Time sojourn_time() const override {
    return rounded([](const mmc::SteadyState& state) { return state.sojourn_time(); });
  }

  [[nodiscard]] Time wait_of(WaitOf whom) const {
    return rounded([whom](const mmc::SteadyState& state) { return state.waiting_time(whom); });
  }

  [[nodiscard]] Summary rates() const { return summary_of(steady().queue(), steady().shares()); }

 private:
  /// `solve(steady())`, with its atoms on the lattice of the patience.
  template <class Solve>
  Time rounded(const Solve& solve) const {
    if (!parameters_.patience) return solve(steady());
    const auto again = [solve, given = parameters_](const InputLaws& laws) {
      MMcParameters moved = given;
      moved.patience = Access::wrap<Distribution>(laws[0]);
      return solve(MMcSolver(std::move(moved)).steady());
    };
    return rounded_time(solve(steady()), {Access::share<InputLaw>(*parameters_.patience)}, again);
  }

  MMcParameters parameters_;
  std::shared_ptr<const mmc::SteadyState> steady_;  ///< null with a schedule
  Lazy<std::shared_ptr<const mmc::Timeline>> timeline_;
  Lazy<std::shared_ptr<const mmc::Busyness>> busyness_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const mmc::Days> latest_;
};

const MMcSolver& solver_of(const MMc& model) { return ModelAccess::solver<MMcSolver>(model); }

}  // namespace

MMc::MMc(MMcParameters parameters)
    : Model(std::make_shared<const MMcSolver>(std::move(parameters))) {}

const MMcParameters& MMc::parameters() const { return solver_of(*this).parameters(); }

double MMc::abandonment_probability() const {
  return steady(*this, [&] { return solver_of(*this).rates().abandonment_probability; });
}

Time MMc::waiting_time(WaitOf whom) const {
  return steady(*this, [&] { return solver_of(*this).wait_of(whom); });
}

Count MMc::number_in_system(double t, Whole initial) const {
  return mmc::days_of(*this, initial)->number_in_system(t);
}

Count MMc::number_waiting(double t, Whole initial) const {
  return mmc::days_of(*this, initial)->number_waiting(t);
}

double MMc::delay_probability(double t, Whole initial) const {
  return mmc::days_of(*this, initial)->delay_probability(t);
}

double MMc::service_level(double within, double t, Whole initial) const {
  return mmc::days_of(*this, initial)->service_level(within, t);
}

Time MMc::waiting_time(double t, Whole initial, WaitOf whom) const {
  return mmc::days_of(*this, initial)->waiting_time(t, whom);
}

std::vector<double> MMc::edges() const { return mmc::edges_of(parameters()); }

std::vector<Summary> MMc::summary_by_period(std::optional<double> within, Whole initial,
                                            const std::function<void(double)>& progress) const {
  if (edges().empty()) {
    throw std::invalid_argument(
        "a summary by period needs a Schedule, whose edges are the periods");
  }
  if (within) check_within(*within);
  const MMcSolver& solver = solver_of(*this);
  return mmc::summaries_over_days(*solver.timeline(), *solver.busyness(),
                                  solver.checked_initial(initial), within, progress)
      .first;
}

Summary MMc::summary_of_day(std::optional<double> within, Whole initial,
                            const std::function<void(double)>& progress) const {
  std::vector<mmc::WeightedSummary> parts;
  const mmc::Timeline& timeline = *solver_of(*this).timeline();
  for (const Summary& row : summary_by_period(within, initial, progress)) {
    const std::size_t i = parts.size();
    parts.push_back(
        {row, timeline.length(i), timeline.length(i) * timeline.periods[i].arrival_rate});
  }
  return mmc::pooled(parts);
}

std::shared_ptr<const mmc::Days> mmc::days_of(const MMc& model, Whole initial) {
  return solver_of(model).days(initial);
}

}  // namespace qcore
