#include <cstring>

#include "models/rules.hpp"
#include "models/transient/transient.hpp"
#include "qcore/capacity.hpp"
#include "queues.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Vacations = Grid<std::optional<Vacation>>;

constexpr const char* model = "the model";

Vacations single_vacation(const Distributions& duration) {
  return map(
      [](Time time) {
        return std::optional<Vacation>(SingleVacation(as_distribution(std::move(time))));
      },
      Named{"duration", duration});
}

Vacations multiple_vacations(const Distributions& duration, py::handle threshold,
                             py::handle limit) {
  const Numbers thresholds = numbers(threshold);
  const Numbers limits = numbers(limit);
  check_each(thresholds, detail::check_threshold);
  check_each(limits, detail::check_limit);
  const auto construct = [](Time time, double least, double most) {
    return std::optional<Vacation>(
        MultipleVacations(as_distribution(std::move(time)), {least, most}));
  };
  return map(construct, Named{"duration", duration}, Named{"threshold", thresholds},
             Named{"limit", limits});
}

const Counts& or_single(const Batches* batch) {
  static const Counts single(Batch(1));
  return batch != nullptr ? *batch : single;
}

const Vacations& or_none(const Vacations* vacation) {
  static const Vacations none(std::nullopt);
  return vacation != nullptr ? *vacation : none;
}

/// Optional arguments come as handles, since pybind11 is slow to take None for a pointer.
template <class T>
const T* pointer(py::handle value) {
  return value.is_none() ? nullptr : value.cast<const T*>();
}

Queues make_queues(py::handle arrival_rate, const Distributions& service, py::handle capacity,
                   py::handle batch, py::handle vacation, bool nan_if_unstable) {
  const Numbers rates = numbers(arrival_rate);
  const Numbers capacities = numbers(capacity);
  const Counts& batches = or_single(pointer<Batches>(batch));
  const Vacations& vacations = or_none(pointer<Vacations>(vacation));
  const auto construct = [nan_if_unstable](double rate, Time time, double room, Count count,
                                           std::optional<Vacation> away) {
    return MG1({rate, as_distribution(std::move(time)), room, as_batch(std::move(count)),
                std::move(away), nan_if_unstable ? OnUnstable::nan : OnUnstable::raise});
  };
  Queues queues{
      map(construct, Named{"arrival_rate", rates}, Named{"service", service},
          Named{"capacity", capacities}, Named{"batch", batches}, Named{"vacation", vacations}),
      capacities};
  if (queues.models.scalar() != nullptr) return queues;
  queues.other_shape =
      broadcast(std::array{NamedShape{"", &rates.shape()}, NamedShape{"", &service.shape()},
                           NamedShape{"", &batches.shape()}, NamedShape{"", &vacations.shape()}});
  if (service.size() * capacities.size() * batches.size() * vacations.size() == 1)
    queues.only_rates = rates;
  // Each rule runs over its own parameters, which are often far fewer than the models.
  run([&] {
    check_each(rates, detail::check_arrival_rate);
    check_each(capacities, detail::check_capacity);
    const auto fits = [](double room, const std::optional<Vacation>& away) {
      detail::check_threshold_fits(away, room);
      return true;
    };
    if (!vacation.is_none())
      (void)settle(map(fits, Named{"capacity", capacities}, Named{"vacation", vacations}), 0);
  });
  return queues;
}

template <class Function, class... T>
auto results(const Queues& queues, Function function, Named<T>... arguments) {
  const auto of = [&](const Grid<MG1>& models) {
    return map(function, Named{model, models}, arguments...);
  };
  if (queues.models.scalar() != nullptr && (arguments.grid.scalar() && ...)) {
    return of(queues.models);
  }
  return compute([&] {
    auto all = of(seated(queues));
    if (all.size() <= results_to_keep(queues)) return settle(std::move(all));
    // Bad input is refused now. Rates that lie between two good ones need no look.
    const auto passes = [&](const MG1& queue) { (void)function(queue, arguments.grid[0]...); };
    if (!((arguments.grid.scalar() && ...) && holds_at_extreme_rates(queues, passes))) {
      (void)settle(of(queues.models), 0);
    }
    return all;
  });
}

template <class Result>
auto result(Result (MG1::*method)() const) {
  return [method](const Queues& queues) {
    return results(queues, [method](const MG1& queue) { return (queue.*method)(); });
  };
}

template <double Flows::* flow>
py::object flow_method(const Queues& queues) {
  return flow_of(queues, flow);
}

/// `initial` is None for one batch.
Counts number_at(const Queues& queues, py::handle t, py::handle initial) {
  using Solver = std::shared_ptr<const detail::Transient>;
  const Numbers times = numbers(t);
  const Grid<Solver> solvers =
      initial.is_none()
          ? results(queues,
                    [](const MG1& queue) { return detail::transient_of(queue, std::nullopt); })
          : results(
                queues, [](const MG1& queue, double n) { return detail::transient_of(queue, n); },
                Named{"initial", numbers(initial)});
  run([&] { check_each(times, detail::check_time); });
  return map(detail::number_at, Named{model, with_memory(solvers)}, Named{"t", times});
}

Times busy_period_from(const Queues& queues, py::handle initial) {
  return results(
      queues, [](const MG1& queue, double n) { return queue.busy_period(n); },
      Named{"initial", numbers(initial)});
}

Times busy_period_after(const Queues& queues, const Distributions& delay) {
  return results(
      queues,
      [](const MG1& queue, Time time) {
        return queue.delay_busy_period(as_distribution(std::move(time)));
      },
      Named{"delay", delay});
}

/// An array with the fields of `Summary` along its last axis.
py::array_t<double> summary(const Queues& queues) {
  constexpr std::size_t fields = sizeof(Summary) / sizeof(double);
  Shape shape = queues.models.shape();
  shape.push_back(fields);
  py::array_t<double> result(shape);
  double* const out = result.mutable_data();
  run([&] {
    const Grid<MG1> models = seated(queues);
    for_each(models.shape(), [&](std::size_t i) {
      const Summary row = models[i].summary();
      std::memcpy(out + i * fields, &row, sizeof row);
    });
  });
  return result;
}

py::object min_capacity(py::handle arrival_rate, const Distributions& service, py::handle blocking,
                        py::handle batch, py::handle vacation) {
  const auto problem = [](double rate, Time time, double target, Count count,
                          std::optional<Vacation> away) {
    return CapacityProblem{rate, as_distribution(std::move(time)), target,
                           as_batch(std::move(count)), std::move(away)};
  };
  return evaluate(
      map(problem, Named{"arrival_rate", numbers(arrival_rate)}, Named{"service", service},
          Named{"blocking", numbers(blocking)}, Named{"batch", or_single(pointer<Batches>(batch))},
          Named{"vacation", or_none(pointer<Vacations>(vacation))}),
      [](const CapacityProblem& one) {
        return static_cast<std::int64_t>(qcore::min_capacity(one));
      });
}

}  // namespace

void bind_mg1(py::module_ module) {
  const py::class_<Vacations> vacations(module, "Vacations");
  py::class_<Queues>(module, "Queues")
      .def("load", [](const Queues& self) { return evaluate(self.models, &MG1::load); })
      .def("is_stable", [](const Queues& self) { return evaluate(self.models, &MG1::is_stable); })
      .def("blocking_probability", flow_method<&Flows::blocking_probability>)
      .def("throughput", flow_method<&Flows::throughput>)
      .def("utilization", flow_method<&Flows::utilization>)
      .def("switch_rate", flow_method<&Flows::switch_rate>)
      .def("summary", summary)
      .def("number_in_system", result<Count>(&MG1::number_in_system))
      .def("number_at", number_at)
      .def("number_waiting", result(&MG1::number_waiting))
      .def("served_per_visit", result(&MG1::served_per_visit))
      .def("waiting_time", result(&MG1::waiting_time))
      .def("sojourn_time", result(&MG1::sojourn_time))
      .def("busy_period", result<Time>(&MG1::busy_period))
      .def("busy_period_from", busy_period_from)
      .def("delay_busy_period", result<Time>(&MG1::delay_busy_period))
      .def("busy_period_after", busy_period_after);
  module.def("queues", make_queues)
      .def("single_vacation", single_vacation)
      .def("multiple_vacations", multiple_vacations)
      .def("min_capacity", min_capacity);
}

}  // namespace qcore::python
