// The fewest servers and the least capacity.

#include "arrivals/any_arrivals.hpp"
#include "arrivals/schedule.hpp"
#include "callback.hpp"
#include "model.hpp"
#include "models/common/staffing.hpp"
#include "models/mmc/staffing.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Staffings = Grid<Staffing>;

constexpr const char* the_targets = "the targets";

std::int64_t as_signed(std::size_t count) { return static_cast<std::int64_t>(count); }

Staffings make_staffings(py::handle service_level, py::handle within, py::handle mean_waiting_time,
                         py::handle utilization, py::handle blocking, py::handle abandonment,
                         py::handle patience, py::handle waiting_room, py::handle initial,
                         py::handle done_within, py::handle mean_sojourn_time,
                         py::handle confidence, py::handle busyness) {
  const auto construct = [](const auto&... fields) {
    Staffing staffing{fields...};
    detail::check_targets(staffing);
    return staffing;
  };
  return build(construct, Named{"service_level", optional_numbers(service_level)},
               Named{"within", optional_numbers(within)},
               Named{"mean_waiting_time", optional_numbers(mean_waiting_time)},
               Named{"utilization", optional_numbers(utilization)},
               Named{"blocking", optional_numbers(blocking)},
               Named{"abandonment", optional_numbers(abandonment)},
               Named{"patience", optional_distributions(patience)},
               Named{"waiting_room", numbers(waiting_room)}, Named{"initial", numbers(initial)},
               Named{"done_within", optional_numbers(done_within)},
               Named{"mean_sojourn_time", optional_numbers(mean_sojourn_time)},
               Named{"confidence", optional_numbers(confidence)},
               Named{"busyness", optional_distributions(busyness)});
}

/// The numbers that `find` gives for the broadcast inputs.
template <class Find, class... T>
py::object sizes(Find find, Named<T>... inputs) {
  return evaluate(compute([&] { return map(find, inputs...); }), as_signed);
}

py::object servers_for_rates(const Staffings& staffings, py::handle arrival_rate,
                             py::handle service_rate) {
  const Numbers rates = numbers(arrival_rate);
  const Numbers speeds = numbers(service_rate);
  const auto find = [](double rate, double speed, const Staffing& staffing) {
    return min_servers(rate, speed, staffing);
  };
  const Named<double> arrivals{"arrivals", rates};
  const Named<double> service{"service", speeds};
  const Staffing* const staffing = staffings.scalar();
  const Shape shape = shape_of(arrivals, service);
  // Only Erlang's delay system gains from taking many at once.
  if (shape.empty() || staffing == nullptr || !detail::mmc::is_delay_system(*staffing)) {
    return sizes(find, arrivals, service, Named{the_targets, staffings});
  }
  detail::check_steady_staffing(*staffing);
  const Operand<double> rate_at(rates, shape);
  const Operand<double> speed_at(speeds, shape);
  py::array_t<std::int64_t> result(shape);
  std::int64_t* const out = result.mutable_data();
  const auto block = [&](std::size_t from, std::size_t to) {
    std::vector<std::size_t> servers(to - from);
    detail::mmc::min_servers(slice(rate_at, from, to), slice(speed_at, from, to), *staffing,
                             servers);
    std::ranges::transform(servers, out + from, as_signed);
  };
  const auto alone = [&](std::size_t i) {
    out[i] = as_signed(find(rate_at[i], speed_at[i], *staffing));
  };
  run([&] { for_blocks(shape, longest_range, block, alone); });
  return result;
}

py::object servers_for_laws(const Staffings& staffings, py::handle arrivals,
                            const Distributions& service) {
  const auto find = [](const Arrivals& process, const Time& time, const Staffing& staffing) {
    return min_servers(process, as_distribution(time), staffing);
  };
  return sizes(find, Named{"arrivals", any_arrivals(arrivals)}, Named{"service", service},
               Named{the_targets, staffings});
}

/// The servers of each period, as the last axis.
py::object rosters(const Staffings& staffings, const Schedules& arrival_rate, std::size_t periods,
                   py::handle service_rate, py::handle advance) {
  const Grid<Scheduled> speeds = scheduled(service_rate);
  const Named<Schedule> arrivals{"arrivals", arrival_rate};
  const Named<Scheduled> service{"service", speeds};
  const Named<Staffing> targets{the_targets, staffings};
  const auto find = [advance, tasks = size_of(shape_of(arrivals, service, targets))](
                        const Schedule& calls, const Scheduled& speed, const Staffing& staffing) {
    const auto roster = [&](const auto& rate) {
      return min_servers(calls, rate, staffing, progress_to(advance, tasks)).values();
    };
    return speed.schedule() ? roster(*speed.schedule()) : roster(speed.at(0));
  };
  return evaluate(
      compute([&] { return flattened(map(find, arrivals, service, targets), periods); }),
      [](double servers) { return static_cast<std::int64_t>(servers); });
}

py::object rate_for_models(const Staffings& staffings, const Models& queues) {
  const auto find = [](const Model& queue, const Staffing& targets) {
    return max_arrival_rate(queue, targets);
  };
  return evaluate(compute([&] { return map(find, queues.named(), Named{the_targets, staffings}); }),
                  [](double rate) { return rate; });
}

py::object capacity_for_laws(py::handle arrivals, const Distributions& service, py::handle blocking,
                             py::handle servers) {
  const auto find = [](const Arrivals& process, const Time& time, double target, double count) {
    return min_capacity(process, as_distribution(time), target, count);
  };
  return sizes(find, Named{"arrival_rate", any_arrivals(arrivals)}, Named{"service", service},
               Named{"blocking", numbers(blocking)}, Named{"servers", numbers(servers)});
}

}  // namespace

void bind_sizing(py::module_ module) {
  py::class_<Staffings>(module, "Staffings")
      .def("servers_for_rates", servers_for_rates)
      .def("servers_for_laws", servers_for_laws)
      .def("rate_for_models", rate_for_models)
      .def("rosters", rosters);
  module.def("staffings", make_staffings).def("min_capacity", capacity_for_laws);
}

}  // namespace qcore::python
