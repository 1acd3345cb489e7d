#include "callback.hpp"
#include "model.hpp"
#include "simulation/intervals.hpp"
#include "simulation/replay.hpp"
#include "simulation/results.hpp"
#include "simulation/runs.hpp"
#include "simulation/stations.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using detail::simulation::HalfSamples;
using detail::simulation::Results;

Simulations simulate_stations(py::handle arrivals, const Stations& stations, py::handle customers,
                              std::uint64_t seed, bool nan_if_unstable, py::handle advance) {
  const auto run = [](const ByClass<Traffic>& traffic, const Station& station,
                      const SimulationOptions& options) {
    return simulate(traffic, station, options);
  };
  return simulations(run, customers, seed, nan_if_unstable, advance,
                     Named{"arrivals", traffics(arrivals)}, Named{"the station", stations});
}

py::object fewest_simulated(const Grid<Staffing>& targets, py::handle arrivals,
                            const Stations& stations, double customers, std::uint64_t seed,
                            py::handle advance) {
  const Traffics all = traffics(arrivals);
  const Named<ByClass<Traffic>> traffic{"arrivals", all};
  const Named<Station> station{"the station", stations};
  const Named<Staffing> staffing{"the targets", targets};
  const auto find = [=,
                     tasks = size_of(shape_of(traffic, station, staffing))](const auto&... given) {
    return static_cast<std::int64_t>(min_servers(
        given...,
        {.customers = customers, .random_state = seed, .progress = progress_to(advance, tasks)}));
  };
  return evaluate(compute([&] { return map(find, traffic, station, staffing); }),
                  [](std::int64_t servers) { return servers; });
}

/// Through one element of the stations.
py::tuple replay_log(const Column& timestamps, const Column& durations, const Stations& stations,
                     std::size_t element, double capacity, const Column& patience,
                     const Column& classes, std::uint64_t seed, double ticks_per_unit) {
  const StationReplay result = compute([&] {
    return detail::replay_in_ticks(entries_of(timestamps), entries_of(durations), stations[element],
                                   {capacity, entries_of(patience), entries_of(classes), seed},
                                   ticks_per_unit);
  });
  return py::make_tuple(column_of(result.wait), column_of(result.departure),
                        column_of(result.blocked), column_of(result.abandoned),
                        column_of(result.failed));
}

/// The same elements, each turned into another view of its run.
template <class View>
Simulations viewed(const Simulations& self, const View& view) {
  return {
      {map([view](const Model& run) -> Model { return on<Simulation>(view)(run); }, self.named())}};
}

auto part_in(std::vector<Simulation> (Simulation::*parts)() const) {
  return [parts](const Simulations& self, std::size_t index) {
    return viewed(self, [=](const Simulation& run) { return (run.*parts)().at(index); });
  };
}

py::dict summary_of_periods(const Simulations& self, const std::vector<std::string>& names,
                            py::handle within) {
  const std::size_t periods = Results::of(self.grid[0]).run().system.periods();
  const Grid<std::optional<double>> limits = optional_numbers(within);
  const Grid<Summary> all = compute([&] {
    return flattened(
        map(on<Simulation>(&Simulation::summary_by_period), self.named(), Named{"within", limits}),
        periods);
  });
  return summary_columns(all, names);
}

HalfSamples half_samples(const Simulations& self) {
  std::size_t groups = detail::simulation::parts * detail::simulation::sections_per_part;
  bool is_log = false;
  for (std::size_t i = 0; i < self.grid.size(); ++i) {
    const Results& results = Results::of(self.grid[i]);
    if (results.is_stable()) groups = std::min(groups, results.run().groups);
    is_log = results.run().system.log != nullptr;
  }
  return {groups, is_log};
}

/// The values of the halves are on the last axis.
py::object ends_of(const HalfSamples& samples, py::handle whole, py::handle halves,
                   py::handle confidence, bool warns) {
  const auto find = [=](double value, const std::vector<double>& values, double level) {
    const auto [low, high] = samples.interval(value, values, level, warns);
    return std::vector{low, high};
  };
  const Numbers values = numbers(whole);
  const Numbers replicates = numbers(halves);
  const Numbers levels = numbers(confidence);
  const Numbers ends = compute([&] {
    return flattened(map(find, Named{"the statistic", values}, Named{"", rows_of(replicates)},
                         Named{"confidence", levels}),
                     2);
  });
  return evaluate(ends, [](double end) { return end; });
}

py::tuple trace_of(const Simulations& self, double points, std::optional<double> duration) {
  const Trace trace = compute(
      [&] { return on<Simulation>(&Simulation::trace)(self.grid[0], Whole(points), duration); });
  return py::make_tuple(column_of(trace.edges), column_of(trace.arrival_rate),
                        column_of(trace.servers), column_of(trace.number_in_system));
}

}  // namespace

void bind_simulation(py::module_ module) {
  py::class_<Simulations, Models>(module, "Simulations")
      .def("abandonment_probability", method(&Simulation::abandonment_probability))
      .def("failure_probability", method(&Simulation::failure_probability))
      .def("mean_servers", method(&Simulation::mean_servers))
      .def("wait_of",
           [](const Simulations& self, int whom) {
             return results(self, on<Simulation>([whom](const Simulation& run) {
                              return run.waiting_time(static_cast<WaitOf>(whom));
                            }));
           })
      .def("one_class", part_in(&Simulation::classes))
      .def("one_station", part_in(&Simulation::stations))
      .def("edges",
           [](const Simulations& self) {
             return column_of(self.grid.size() > 0
                                  ? on<Simulation>(&Simulation::edges)(self.grid[0])
                                  : std::vector<double>());
           })
      .def("summary_by_period", summary_of_periods)
      .def("half_samples", half_samples)
      .def("trace", trace_of);
  py::class_<HalfSamples>(module, "HalfSamples")
      .def("size", &HalfSamples::size)
      .def("half",
           [](const HalfSamples& samples, const Simulations& runs, std::size_t index) {
             return viewed(runs, [=](const Simulation& run) { return samples.half(run, index); });
           })
      .def("ends", ends_of);
  module.def("simulate", simulate_stations)
      .def("min_servers", fewest_simulated)
      .def("replay", replay_log)
      .attr("max_classes") = detail::max_classes;
}

}  // namespace qcore::python
