#include "simulation/results.hpp"

#include "models/common/rules.hpp"
#include "models/common/stability.hpp"
#include "models/common/station_rules.hpp"
#include "simulation/intervals.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore {
namespace detail::simulation {

namespace {

/// It notes a question about numbers that the run never saw, up to the `most` that can be there.
class ResampledCount final : public CountLaw {
 public:
  ResampledCount(const Count& seen, double most, std::shared_ptr<Doubts> doubts)
      : seen_(Access::share<CountLaw>(seen)), most_(most), doubts_(std::move(doubts)) {}

  Support support() const override { return {0, most_}; }
  Extended moment(std::size_t order) const override { return noted(seen_->moment(order).value()); }
  Extended central_moment(std::size_t order) const override { return seen_->central_moment(order); }
  double quantile(double p, Side side) const override { return seen_->quantile(p, side); }
  double mass(double n) const override {
    return noted(n < seen_->support().low || n > seen_->support().high ? 0 : seen_->mass(n));
  }
  double probability(double x, Side side) const override {
    (void)noted(seen_->probability_anywhere(x, opposite(side)));
    return noted(seen_->probability_anywhere(x, side));
  }

 private:
  double noted(double value) const {
    if (value == 0) doubts_->unseen = true;
    return value;
  }

  std::shared_ptr<const CountLaw> seen_;
  double most_;
  std::shared_ptr<Doubts> doubts_;
};

}  // namespace

Results::Results(std::shared_ptr<const Run> run, Selection selection)
    : Solver(run->options.on_unstable), run_(std::move(run)), selection_(std::move(selection)) {
  const System& system = run_->system;
  for (std::size_t k = 0; k < run_->sections.size(); ++k) {
    if (!selection_.sections.empty() && !selection_.sections[k]) continue;
    const std::size_t last = selection_.period.value_or(system.periods() - 1);
    for (std::size_t period = selection_.period.value_or(0); period <= last; ++period) {
      windows_.push_back(&run_->sections[k][period * system.places() + selection_.place]);
      for (std::size_t kind = 0; kind < system.classes; ++kind) {
        if (kind == selection_.kind.value_or(kind))
          tallies_.push_back(&windows_.back()->classes[kind]);
      }
    }
  }
}

Simulation Results::with(Selection selection) const {
  return ModelAccess::wrap<Simulation>(std::make_shared<const Results>(run_, std::move(selection)));
}

const StationParameters* Results::station() const {
  const std::vector<StationParameters>& all = run_->system.stations;
  return selection_.place < all.size() ? &all[selection_.place] : nullptr;
}

double Results::total(double Window::* part) const {
  double all = 0;
  for (const Window* window : windows_) all += window->*part;
  return all;
}

double Results::total(double Tally::* part) const {
  double all = 0;
  for (const Tally* tally : tallies_) all += tally->*part;
  return all;
}

Times Results::times(std::initializer_list<TimeTally Tally::*> parts) const {
  Times made{run_,
             {},
             run_->system.log != nullptr,
             !selection_.sections.empty(),
             true,
             infinity,
             selection_.doubts};
  for (const Tally* tally : tallies_) {
    for (const auto part : parts) made.tallies.push_back(&(tally->*part));
  }
  for (const StationParameters& one : run_->system.stations) {
    for (const ServiceTimes& service : one.service.values()) {
      made.tail_index = std::min(made.tail_index, law_of(service.laws().back()).tail_index() - 1);
    }
  }
  return made;
}

void Results::need_station(const char* result) const {
  if (station() != nullptr) return;
  throw NotImplementedError(std::string("a network has ") + result +
                            " only at its stations: ask stations[key]");
}

bool Results::can_wait() const {
  need_station("waits");
  const double* servers = station()->servers.count();
  const bool always_has_room = servers != nullptr && !station()->balancer &&
                               !station()->capacity.schedule() &&
                               (*servers >= station()->capacity.at(0) || *servers == infinity);
  const bool shares = station()->discipline == Discipline::ps && servers != nullptr;
  return station()->min_batch.value() > 1 || !(always_has_room || shares);
}

Times Results::waits(WaitOf whom) const {
  if (whom == WaitOf::offered) {
    throw std::invalid_argument("of must be accepted, served or abandoned for a simulation");
  }
  Times made = whom == WaitOf::accepted
                   ? times({&Tally::served, &Tally::abandoned})
                   : times({whom == WaitOf::served ? &Tally::served : &Tally::abandoned});
  made.can_be_positive = can_wait();
  return made;
}

Time Results::sojourn_time() const { return times({&Tally::sojourns, &Tally::abandoned}).law(); }

double Results::arrivals() const {
  return total(station() != nullptr ? &Tally::blocked : &Tally::failures) +
         times({&Tally::sojourns, &Tally::abandoned}).count();
}

double Results::share(double count, double whole, bool can_happen) const {
  if (count == 0 && can_happen) selection_.doubts->unseen = true;
  return count / whole;
}

double Results::load() const {
  const System& system = run_->system;
  if (!system.is_network()) return system.load(selection_.kind, selection_.period);
  if (!is_stable()) return system.network_load;
  if (station() != nullptr) return total(&Tally::work) / total(&Window::length);
  double all = 0;
  Selection each = selection_;
  for (each.place = 0; each.place < system.stations.size(); ++each.place) {
    all += Results(run_, each).load();
  }
  return all;
}

std::string Results::stability_condition() const {
  const System& system = run_->system;
  if (system.is_network()) return system.overload;
  if (system.load() == infinity) return "a steady state needs services of a finite mean";
  return "nobody can be lost, so it needs more than " + load_text(system.least_servers()) +
         " servers at their best, where it has " + to_text(most_servers_of(*station()));
}

bool Results::any_station(bool (*has)(const StationParameters&)) const {
  return station() != nullptr ? has(*station()) : std::ranges::any_of(run_->system.stations, has);
}

double Results::blocking_probability() const {
  const auto can_block = [](const StationParameters& one) { return is_bounded(one.capacity); };
  return share(total(&Tally::blocked), arrivals(), any_station(can_block));
}

double Results::abandonment_probability() const {
  const double count = station() != nullptr ? times({&Tally::abandoned}).count()
                                            : total(&Tally::failures) - total(&Tally::blocked);
  return share(count, arrivals(),
               any_station([](const StationParameters& one) { return bool{one.patience}; }));
}

double Results::failure_probability() const {
  const auto can_fail = [](const StationParameters& one) {
    return can_lose(one) || (one.retries && one.retries->timeout);
  };
  const double failures = total(&Tally::failures);
  return share(failures, failures + total(&Tally::successes), any_station(can_fail));
}

double Results::throughput() const { return total(&Tally::completed) / total(&Window::length); }

double Results::mean_servers() const {
  need_station("servers");
  if (station()->servers.count()) return *station()->servers.count();
  return total(&Window::paid) / total(&Window::length);
}

double Results::utilization() const {
  if (mean_servers() == infinity) return 0;
  const double busy = std::min(total(&Window::busy) / total(&Window::on_duty), 1.0);
  if (!selection_.kind) return busy;
  // Services run past the end of a period, so there the time in service counts. Those who were
  // preempted cannot be told from it.
  const bool by_time = selection_.period && !preempts(station()->discipline);
  const auto work_of = [&](const Results& some) {
    return by_time ? some.number_in_system().mean() - some.number_waiting().mean()
                   : some.total(&Tally::work);
  };
  Selection everybody = selection_;
  everybody.kind.reset();
  const double work = work_of(Results(run_, everybody));
  return work > 0 ? busy * std::max(work_of(*this), 0.0) / work : 0;
}

double Results::delay_probability() const {
  const Times all = waits(WaitOf::accepted);
  // One who gives up at once has not been served at once.
  return share(all.count() - waits(WaitOf::served).count_up_to(0), all.count(), can_wait());
}

double Results::service_level(double within) const {
  const double in_time = waits(WaitOf::served).count_up_to(within);
  if (in_time == arrivals() && can_wait()) selection_.doubts->unseen = true;
  return in_time / arrivals();
}

double Results::done_within(double time) const {
  return times({&Tally::sojourns}).count_up_to(time) / arrivals();
}

Count Results::count(StateWindow Occupancy::* part) const {
  const bool can_be_positive = part == &Occupancy::present || can_wait();
  if (const Run& counted = run_->with_numbers(); &counted != run_.get()) {
    return Results({run_, &counted}, selection_).count(part);
  }
  const bool by_class = selection_.kind && run_->system.classes > 1;
  StateWindow times;
  for (const Window* window : windows_) {
    times.add((by_class ? window->classes[*selection_.kind].occupancy : window->occupancy).*part);
  }
  if (!(times.total() > 0)) return undefined_count();
  const Support seen{static_cast<double>(times.first), static_cast<double>(times.end() - 1)};
  Count law = tailed_count([times] { return TailedWindow{times}; }, seen);
  if (selection_.sections.empty() || !can_be_positive) return law;
  const bool is_fixed = station() != nullptr && !station()->capacity.schedule();
  return make<Count, ResampledCount>(law, is_fixed ? station()->capacity.at(0) : infinity,
                                     selection_.doubts);
}

Summary Results::summary() const {
  const Count present = number_in_system();
  Summary all{.throughput = throughput(),
              .blocking_probability = blocking_probability(),
              .empty_probability = present.pmf(0),
              .mean_number_in_system = present.mean(),
              .mean_sojourn_time = sojourn_time().mean(),
              .failure_probability = failure_probability()};
  all.abandonment_probability = abandonment_probability();
  if (station() == nullptr) return all;
  all.utilization = utilization();
  all.mean_number_waiting = number_waiting().mean();
  all.mean_waiting_time = waiting_time().mean();
  all.delay_probability = delay_probability();
  all.mean_servers = mean_servers();
  return all;
}

Simulation simulate(System system, const SimulationOptions& options) {
  const std::size_t place = system.places() - 1;
  const auto results = std::make_shared<const Results>(
      std::make_shared<const Run>(std::move(system), options), Selection{place});
  (void)results->has_steady_state();
  return ModelAccess::wrap<Simulation>(results);
}

}  // namespace detail::simulation

using namespace detail;
using simulation::Results;

namespace {

/// The same results, for each value of a part of their selection.
template <class Part>
std::vector<Simulation> for_each(const Simulation& whole, Part simulation::Selection::* part,
                                 std::size_t count) {
  simulation::Selection selection = Results::of(whole).selection();
  std::vector<Simulation> all;
  all.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    selection.*part = k;
    all.push_back(Results::of(whole).with(selection));
  }
  return all;
}

const simulation::System& system_of(const Simulation& whole) {
  return Results::of(whole).run().system;
}

}  // namespace

Simulation simulate(const ByClass<Traffic>& arrivals, const Station& station,
                    const SimulationOptions& options) {
  return simulation::simulate(simulation::System::of(arrivals, station.parameters()), options);
}

double Simulation::abandonment_probability() const {
  return steady(*this, [&] { return Results::of(*this).abandonment_probability(); });
}

double Simulation::failure_probability() const {
  return steady(*this, [&] { return Results::of(*this).failure_probability(); });
}

double Simulation::mean_servers() const {
  return steady(*this, [&] { return Results::of(*this).mean_servers(); });
}

Time Simulation::waiting_time(WaitOf whom) const {
  return steady(*this, [&] { return Results::of(*this).waits(whom).law(); });
}

std::vector<Simulation> Simulation::classes() const {
  return for_each(*this, &simulation::Selection::kind, system_of(*this).classes);
}

std::vector<Simulation> Simulation::stations() const {
  return for_each(*this, &simulation::Selection::place, system_of(*this).stations.size());
}

std::vector<double> Simulation::edges() const { return system_of(*this).edges; }

std::vector<Summary> Simulation::summary_by_period(std::optional<double> within) const {
  const simulation::System& system = system_of(*this);
  if (!system.is_day()) {
    throw std::invalid_argument(
        "a summary by period needs a Schedule, whose edges are the periods");
  }
  std::vector<Summary> rows;
  for (const Simulation& period :
       for_each(*this, &simulation::Selection::period, system.periods())) {
    rows.push_back(period.summary(within));
  }
  return rows;
}

std::pair<double, double> Simulation::confidence_interval(
    const std::function<double(const Simulation&)>& statistic, double confidence) const {
  return simulation::HalfSamples(Results::of(*this).run().groups, system_of(*this).log != nullptr)
      .interval(*this, statistic, confidence);
}

Trace Simulation::trace(Whole points, std::optional<double> duration) const {
  if (duration) check_positive("duration", *duration);
  return Results::of(*this).run().trace(check_whole("points", points, 1, max_capacity), duration);
}

}  // namespace qcore
