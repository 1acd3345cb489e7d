#include "simulation/run.hpp"

#include <atomic>

#include "arrivals/map_statistics.hpp"
#include "models/common/stability.hpp"
#include "models/common/station_rules.hpp"
#include "runtime/threads.hpp"
#include "simulation/engine.hpp"
#include "simulation/first_come.hpp"

namespace qcore::detail::simulation {
namespace {

/// A section's counts of times have 32 bits.
constexpr std::size_t max_customers = 100'000'000'000;
/// The warm-up lasts at least this many times as long as a customer stays at best, or as an
/// autoscaler takes to answer. An exponential approach then has exp(-20) of its way left.
constexpr double least_warm_up = 20;
/// A run must come this often to each state of a MAP that has this share of the time or of the
/// arrivals. It then misses one with a chance of exp(-10), and its sections show the rest.
constexpr double least_visits = 10;
constexpr double least_share = 1e-4;
/// Each group of an interval needs a day. With fewer, Student's quantile grows quickly.
constexpr double least_days = 8;
/// Periods in all the days, which bounds a run whose days are nearly empty to a few seconds.
constexpr double most_periods_run = 1e7;
/// The customers in the trace of a steady run, unless its duration is given.
constexpr double traced_customers = 20'000;

/// Counts the steps of all threads, and tells them on the calling one.
class Progress {
 public:
  Progress(const SimulationOptions& options, std::size_t steps)
      : tell_(options.progress), steps_(static_cast<double>(steps)) {}

  void step() {
    const double done = static_cast<double>(++done_) / steps_;
    if (tell_ && std::this_thread::get_id() == caller_) tell_(done);
  }

 private:
  const std::function<void(double)>& tell_;
  double steps_;
  std::atomic<std::size_t> done_ = 0;
  std::thread::id caller_ = std::this_thread::get_id();
};

std::vector<Window> empty_section(const System& system) {
  return {system.periods() * system.places(), Window(system.classes)};
}

void finish(std::vector<Window>& section) {
  for (Window& window : section) window.for_each_time(&TimeTally::finish);
}

/// The requests that come while the system fills.
double settling(const System& system) {
  double present = system.is_network() ? system.network_load : system.load();
  for (const Route& route : system.routes) present += static_cast<double>(route.population);
  for (const StationParameters& station : system.stations) {
    if (const Autoscaler* scaler = station.servers.autoscaler()) {
      present += system.total_rate() * (scaler->interval + scaler->setup);
    }
  }
  return least_warm_up * present;
}

/// The requests that a run needs for its warm-up, and to see every state of its arrivals.
double least_run(const System& system) {
  double longest = 0;
  for (const Traffic& traffic : system.traffic) {
    if (const MAP* process = std::get_if<MAP>(&traffic.value())) {
      longest = std::max(longest, longest_absence(MarkovArrivals::of(*process), least_share));
    }
  }
  return std::max(settling(system), least_visits * longest * system.total_rate());
}

template <class Runner>
void run_steady(Run& run) {
  const double in_part = run.options.customers.value() / parts;
  std::vector<Vector> means(parts);
  run.sections.assign(parts * sections_per_part, empty_section(run.system));
  Progress progress(run.options, parts * slices_per_part);
  parallel_from_start(parts, [&](std::size_t part) {
    Runner engine(run.system, Seed(run.options.random_state)[part]);
    engine.start(0);
    engine.run_for(std::clamp(settling(run.system), in_part / sections_per_part / 2, 4 * in_part));
    const double first = engine.requests();
    for (std::size_t slice = 0; slice < slices_per_part; ++slice) {
      std::vector<Window>& section =
          run.sections[part * sections_per_part + slice / slices_per_section];
      if (slice % slices_per_section == 0) engine.count_in(section.data());
      const double start = engine.now();
      const double area = engine.area();
      engine.run_for(first + in_part * static_cast<double>(slice + 1) / slices_per_part);
      means[part].push_back(engine.now() > start ? (engine.area() - area) / (engine.now() - start)
                                                 : 0);
      if ((slice + 1) % slices_per_section == 0) {
        engine.count_in(nullptr);
        finish(section);
      }
      progress.step();
    }
  });
  if (!run.diagnosis)
    run.diagnosis = diagnose(means, run.options.customers.value(), least_run(run.system));
  std::size_t index = 0;
  std::erase_if(run.sections, [&](auto& /*section*/) {
    return index++ % sections_per_part < run.diagnosis->dropped;
  });
  run.groups = parts * run.diagnosis->groups_per_part;
}

template <class Runner>
void run_log(Run& run) {
  const Requests& log = *run.system.log;
  run.groups = std::bit_floor(std::min(log.size(), parts * sections_per_part));
  run.sections.assign(run.groups, empty_section(run.system));
  Progress progress(run.options, run.groups);
  Runner engine(run.system, Seed(run.options.random_state)[0]);
  engine.start(0);
  for (std::size_t k = 0; k < run.groups; ++k) {
    run.sections[k][0].for_each_time(&TimeTally::keep_all);
    engine.count_in(run.sections[k].data());
    const std::size_t end = (k + 1) * log.size() / run.groups;
    engine.run_for(end < log.size() ? static_cast<double>(end) : infinity);
    progress.step();
  }
  engine.count_in(nullptr);
  std::ranges::for_each(run.sections, finish);
}

void run_days(Run& run) {
  const System& system = run.system;
  const Vector& edges = system.edges;
  const double wanted =
      run.options.customers.value() / (system.total_rate() * (edges.back() - edges[0]));
  const double days =
      std::max(std::min(wanted, most_periods_run / static_cast<double>(edges.size())), least_days);
  run.groups = std::bit_floor(std::min(static_cast<std::size_t>(days), parts * sections_per_part));
  run.sections.assign(run.groups, empty_section(system));
  Progress progress(run.options, run.groups);
  parallel_from_start(run.groups, [&](std::size_t k) {
    std::vector<Window>& section = run.sections[k];
    Engine engine(system, Seed(run.options.random_state)[k]);
    for (double day = 0; day < days / static_cast<double>(run.groups); ++day) {
      engine.start(0, system.clock.instant(edges.back()));
      for (std::size_t period = 0; period < system.periods(); ++period) {
        engine.count_in(&section[period]);
        engine.run_until(system.clock.instant(edges[period + 1]));
      }
      engine.count_in(nullptr);
      engine.run_for(infinity);
      check_interrupt();
    }
    for (std::size_t period = 0; period < system.periods(); ++period) {
      Window& own = section[period];
      if (edges[period] >= system.closing) own.busy = own.on_duty = own.paid = 0;
    }
    finish(section);
    progress.step();
  });
}

template <class Runner>
void run_by(Run& run) {
  run.system.log ? run_log<Runner>(run) : run_steady<Runner>(run);
}

}  // namespace

bool Run::is_stable(const System& system) {
  if (system.log || system.is_day()) return true;
  if (system.is_network()) return system.overload.empty();
  const StationParameters& station = system.stations[0];
  if (system.load() == infinity) return false;
  return can_lose(station) ||
         system.least_servers() < most_servers_of(station) * (1 - rounding_margin);
}

Run::Run(System given, const SimulationOptions& given_options)
    : system(std::move(given)), options(given_options) {
  check_whole("customers", options.customers, 1, max_customers);
  if (!is_stable(system)) {
    // Its results are NaN, or it is refused.
  } else if (system.is_day()) {
    run_days(*this);
  } else {
    FirstCome::suits(system) ? run_by<FirstCome>(*this) : run_by<Engine>(*this);
  }
  if (options.progress) std::exchange(options.progress, {})(1);
}

Run::Run(const Run& first, std::in_place_t /*again*/)
    : system(first.system), options(first.options), diagnosis(first.diagnosis), is_again_(true) {
  run_by<Engine>(*this);
}

const Run& Run::with_numbers() const {
  if (is_again_ || !FirstCome::suits(system)) return *this;
  return *again_.get([&] { return std::make_shared<const Run>(*this, std::in_place); });
}

Trace Run::trace(std::size_t points, std::optional<double> duration) const {
  const auto traced = [&] {
    if (system.log) return system.log->span() * (1 + 4 * epsilon);
    if (system.is_day()) return system.edges.back() - system.edges[0];
    // A storm of retries may take the whole run to start.
    const bool retries =
        std::ranges::any_of(system.stations, [](auto& one) { return one.retries.has_value(); });
    const double in_part = options.customers.value() / parts;
    Engine pilot(system, Seed(options.random_state)[0]);
    pilot.start(0);
    pilot.run_for(retries ? in_part
                          : std::min(std::max(traced_customers, settling(system)), in_part));
    return pilot.now();
  };
  const double step = (duration ? *duration : traced()) / static_cast<double>(points);
  Engine engine(system, Seed(options.random_state)[0]);
  engine.start(0, system.is_day() ? system.clock.instant(system.edges.back()) : infinity);
  const auto totals = [&] {
    double paid = 0;
    for (std::size_t k = 0; k < system.stations.size(); ++k)
      paid += engine.node(k).paid_until(engine.now());
    return std::array{engine.requests() + engine.retries(), paid, engine.area()};
  };
  const double origin = system.log ? 0 : system.clock.origin;
  Trace trace{{origin}, {}, {}, {}};
  for (std::size_t k = 1; k <= points; ++k) {
    const auto before = totals();
    engine.run_until(step * static_cast<double>(k));
    const auto after = totals();
    trace.edges.push_back(origin + engine.now());
    trace.arrival_rate.push_back((after[0] - before[0]) / step);
    trace.servers.push_back((after[1] - before[1]) / step);
    trace.number_in_system.push_back((after[2] - before[2]) / step);
  }
  return trace;
}

}  // namespace qcore::detail::simulation
