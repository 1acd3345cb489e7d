#include "arrivals/map.hpp"
#include "qcore/network.hpp"
#include "simulation/runs.hpp"
#include "simulation/stations.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Networks = Grid<Network>;
using NetworkStations = Grid<NetworkStation>;

/// The greatest population of each class, anywhere in the array.
ByClass<Whole> greatest(py::handle population) {
  const auto most_of = [](py::handle value) {
    const Numbers users = numbers(value);
    check_each(users, [](double count) {
      detail::check_whole("population", count, 0, detail::max_capacity);
    });
    double most = 0;
    for (std::size_t i = 0, size = users.size(); i < size; ++i) most = std::max(most, users[i]);
    return Grid<Whole>(most);
  };
  return by_class<Whole>("population", population, most_of)[0];
}

Networks make_networks(const std::vector<Stations>& stations, py::handle arrival_rate,
                       py::handle population, py::handle think_time, py::handle routing,
                       py::handle entry, py::handle visits, bool nan_if_unstable,
                       const std::vector<std::string>& names) {
  const auto rows = [](py::handle value) { return rows_of(numbers(value)); };
  const auto construct = [=, most = greatest(population)](const std::vector<Station>& all,
                                                          const ByClass<double>& rates,
                                                          const auto&... rest) {
    return Network({all, rates, most, rest..., on_unstable(nan_if_unstable), names});
  };
  Networks largest = build(
      construct, Named{"stations", gather<Station>("a station", stations)},
      Named{"arrival_rate", by_class<double>("arrival_rate", arrival_rate, numbers)},
      Named{"think_time",
            by_class<Delay>("think_time", think_time,
                            [](py::handle one) { return delays("think_time", one); })},
      Named{"the leading axes of routing", by_class<MAP::Matrix>("routing", routing, matrices_of)},
      Named{"the leading axes of entry", by_class<std::vector<double>>("entry", entry, rows)},
      Named{"the leading axes of visits", by_class<std::vector<double>>("visits", visits, rows)});
  if (population.is_none()) return largest;
  // Smaller populations read the tables of the largest.
  const auto smaller = [](const Network& network, const auto& users) {
    return network.with_population(users);
  };
  const Named<Network> rest{"the rest of the network", largest};
  return py::isinstance<py::tuple>(population)
             ? map(smaller, rest,
                   Named{"population", by_class<Whole>("population", population, numbers)})
             : map(smaller, rest, Named{"population", numbers(population)});
}

template <class Element, class Result>
auto each_of(Result (Element::*result)() const) {
  return [result](const Grid<Element>& self) { return evaluate(self, result); };
}

py::dict station_rows(const Networks& self, const std::vector<std::string>& names,
                      std::size_t stations) {
  return summary_columns(compute([&] {
                           return flattened(map(std::mem_fn(&Network::summary), Named{"", self}),
                                            stations);
                         }),
                         names);
}

Simulations simulate_networks(const Networks& self, py::handle customers, std::uint64_t seed,
                              bool nan_if_unstable, py::handle advance) {
  const auto run = [](const Network& network, const SimulationOptions& options) {
    return simulate(network, options);
  };
  return simulations(run, customers, seed, nan_if_unstable, advance, Named{"the network", self});
}

}  // namespace

void bind_networks(py::module_ module) {
  py::class_<Networks>(module, "Networks")
      .def("is_stable", each_of(&Network::is_stable))
      .def("throughput", each_of(&Network::throughput))
      .def("mean_sojourn_time", each_of(&Network::mean_sojourn_time))
      .def("summary", station_rows)
      .def("simulate", simulate_networks)
      .def("one_class",
           [](const Networks& self, std::size_t index) {
             return map([index](const Network& network) { return network.classes().at(index); },
                        Named{"", self});
           })
      .def("one_station", [](const Networks& self, std::size_t index) {
        return map([index](const Network& network) { return NetworkStation(network, index); },
                   Named{"", self});
      });
  py::class_<NetworkStations>(module, "NetworkStations")
      .def("throughput", each_of(&NetworkStation::throughput))
      .def("load", each_of(&NetworkStation::load))
      .def("utilization", each_of(&NetworkStation::utilization))
      .def("mean_sojourn_time", each_of(&NetworkStation::mean_sojourn_time))
      .def("number_in_system", [](const NetworkStations& self) {
        return compute([&] {
          return settle(map(std::mem_fn(&NetworkStation::number_in_system), Named{"", self}));
        });
      });
  module.def("networks", make_networks);
}

}  // namespace qcore::python
