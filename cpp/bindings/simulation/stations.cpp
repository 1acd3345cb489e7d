#include "simulation/stations.hpp"

#include "arrivals/any_arrivals.hpp"
#include "arrivals/schedule.hpp"
#include "models/common/station_rules.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Autoscalers = Grid<Autoscaler>;
using RetryRules = Grid<std::optional<Retries>>;

Grid<Distribution> laws_of(py::handle value) {
  return map(as_distribution, Named<Time>{"", value.cast<const Distributions&>()});
}

Autoscalers autoscalers(py::handle target, py::handle interval, py::handle setup,
                        py::handle minimum, py::handle maximum) {
  const auto construct = [](auto... values) {
    const Autoscaler made{values...};
    detail::check_autoscaler(made);
    return made;
  };
  return build(construct, Named{"target", numbers(target)}, Named{"interval", numbers(interval)},
               Named{"setup", numbers(setup)}, Named{"minimum", numbers(minimum)},
               Named{"maximum", numbers(maximum)});
}

RetryRules retry_rules(py::handle attempts, py::handle delay, py::handle probability,
                       py::handle timeout) {
  const auto construct = [](const auto&... values) {
    const Retries made{values...};
    detail::check_retries(made);
    return std::optional(made);
  };
  return build(construct, Named{"attempts", numbers(attempts)},
               Named{"delay", delays("delay", delay)}, Named{"probability", numbers(probability)},
               Named{"timeout", optional_numbers(timeout)});
}

Grid<Servers> servers_of(py::handle value) {
  const auto wrap = [](const auto& one) { return Servers(one); };
  if (py::isinstance<Schedules>(value)) return map(wrap, Named{"", value.cast<const Schedules&>()});
  if (py::isinstance<Autoscalers>(value))
    return map(wrap, Named{"", value.cast<const Autoscalers&>()});
  return map(wrap, Named{"", numbers(value)});
}

/// The choices come as their places in the enums.
Stations make_stations(py::handle service, py::handle servers, py::handle capacity,
                       py::handle patience, int discipline, std::optional<int> balancer,
                       py::handle speeds, py::handle max_batch, py::handle min_batch,
                       py::handle batch_timeout, py::handle retries) {
  const auto construct = [=](const ByClass<ServiceTimes>& times, const Servers& staff,
                             const Scheduled& room, const ByClass<Distribution>& limits,
                             const std::vector<double>& paces, double most, double least,
                             std::optional<double> timeout, const std::optional<Retries>& again) {
    return Station({times, staff, room, limits, static_cast<Discipline>(discipline),
                    balancer ? std::optional(static_cast<Balancer>(*balancer)) : std::nullopt,
                    paces, most, least, timeout, again});
  };
  return build(
      construct, Named{"service", by_class<ServiceTimes>("service", service, service_times)},
      Named{"servers", servers_of(servers)}, Named{"capacity", scheduled(capacity)},
      Named{"patience", by_class<Distribution>("patience", patience, laws_of)},
      Named{"the leading axes of speeds",
            speeds.is_none() ? Grid(std::vector<double>()) : rows_of(numbers(speeds))},
      Named{"max_batch", numbers(max_batch)}, Named{"min_batch", numbers(min_batch)},
      Named{"batch_timeout", optional_numbers(batch_timeout)},
      Named{"retries", retries.is_none() ? RetryRules(std::nullopt) : retries.cast<RetryRules>()});
}

}  // namespace

Grid<ServiceTimes> service_times(py::handle value) {
  if (!py::isinstance<py::list>(value)) {
    return map([](const Distribution& law) { return ServiceTimes(law); },
               Named{"", laws_of(value)});
  }
  return map([](const std::vector<Time>& laws) { return ServiceTimes(as_distributions(laws)); },
             Named{"", gather<Time>("a service", value.cast<std::vector<Distributions>>())});
}

Grid<Delay> delays(const char* name, py::handle value) {
  const auto wrap = [](const auto& one) { return Delay(one); };
  if (py::isinstance<Distributions>(value)) return map(wrap, Named{name, laws_of(value)});
  return map(wrap, Named{name, numbers(value)});
}

Traffics traffics(py::handle value) {
  const auto wrap = [](const auto& one) { return Traffic(one); };
  return by_class<Traffic>("arrivals", value, [&](py::handle one) {
    if (py::isinstance<Log>(one)) return Grid<Traffic>(one.cast<Log>());
    if (py::isinstance<Schedules>(one)) return map(wrap, Named{"", one.cast<const Schedules&>()});
    return map([wrap](const Arrivals& given) { return std::visit(wrap, given.value()); },
               Named{"", any_arrivals(one)});
  });
}

void bind_stations(py::module_ module) {
  const py::class_<Autoscalers> scalers(module, "Autoscalers");
  const py::class_<RetryRules> rules(module, "RetryRules");
  py::class_<Stations>(module, "Stations").def_property_readonly("shape", shape_tuple<Station>);
  module.def("autoscalers", autoscalers).def("retries", retry_rules).def("stations", make_stations);
}

}  // namespace qcore::python
