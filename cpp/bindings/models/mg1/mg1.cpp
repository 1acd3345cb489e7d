#include "models/mg1/lanes/arrivals.hpp"
#include "models/mg1/rules.hpp"
#include "models/mg1/solver.hpp"
#include "models/mg1/transient/transient.hpp"
#include "qcore/capacity.hpp"
#include "queues.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Vacations = Grid<std::optional<Vacation>>;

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

Vacations setups(const Distributions& duration, py::handle threshold) {
  const Numbers thresholds = numbers(threshold);
  check_each(thresholds, detail::check_threshold);
  const auto construct = [](Time time, double least) {
    return std::optional<Vacation>(Setup(as_distribution(std::move(time)), {least}));
  };
  return map(construct, Named{"duration", duration}, Named{"threshold", thresholds});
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

/// The least and the greatest finite capacity.
std::pair<double, double> capacity_range(const Numbers& capacity) {
  std::pair<double, double> range{detail::infinity, 1};
  for (std::size_t i = 0, size = capacity.size(); i < size; ++i) {
    if (capacity[i] == detail::infinity) continue;
    range = {std::min(range.first, capacity[i]), std::max(range.second, capacity[i])};
  }
  return range;
}

/// The models, with neighbours of one capacity grouped to share their solves.
Models models_of(const Grid<MG1Parameters>& all, const Numbers& capacity) {
  using detail::lanes;
  using Block = std::shared_ptr<const std::vector<MG1>>;
  // Results keep no more than 128 MB of tables.
  constexpr double table_entries = 1 << 24;
  const auto [least, greatest] = capacity_range(capacity);
  const std::size_t kept = std::min(most_kept, static_cast<std::size_t>(table_entries / greatest));
  const std::size_t size = all.size();
  if (size < 2 || least == detail::infinity ||
      !detail::in_lanes::are_worth_lanes(size, static_cast<std::size_t>(least))) {
    return {map([](MG1Parameters own) -> Model { return MG1(std::move(own)); }, Named{"", all}),
            kept};
  }
  const auto block = [all, size](std::size_t k) -> Block {
    return std::make_shared<const std::vector<MG1>>(
        detail::grouped_models(slice(all, k * lanes, std::min((k + 1) * lanes, size))));
  };
  const Grid<Block> blocks = with_memory(Grid<Block>({(size + lanes - 1) / lanes}, block));
  const auto model = [blocks](std::size_t i) -> Model { return (*blocks[i / lanes])[i % lanes]; };
  return {{all.shape(), model}, kept};
}

/// `check_arrival_rate` in a loop that the compiler can vectorise.
bool are_all_valid_rates(const Numbers& rates) {
  // One more in the exponent of infinity or NaN carries into the sign.
  std::uint64_t signs = 0;
  for (const double rate : std::span(rates.stored(), rates.size())) {
    const auto bits = std::bit_cast<std::uint64_t>(rate);
    signs |= bits | (bits + (std::uint64_t{1} << 52));
  }
  return signs >> 63 == 0;
}

/// Each rule runs over its own parameters, which are often far fewer than the models.
void check_arrays(const Numbers& rates, const Numbers& capacities, const Vacations& vacations) {
  if (!are_all_valid_rates(rates)) check_each(rates, detail::check_arrival_rate);
  check_each(capacities, detail::check_capacity);
  const auto fits = [](double room, const std::optional<Vacation>& away) {
    detail::check_threshold_fits(away, room);
    return true;
  };
  if (vacations.scalar() != nullptr && !*vacations.scalar()) return;
  (void)settle(map(fits, Named{"capacity", capacities}, Named{"vacation", vacations}), 0);
}

std::unique_ptr<Queues> make_queues(py::handle arrival_rate, const Distributions& service,
                                    py::handle capacity, py::handle batch, py::handle vacation,
                                    bool nan_if_unstable) {
  const Numbers rates = numbers(arrival_rate);
  const Numbers capacities = capacity.is_none() ? Numbers(detail::infinity) : numbers(capacity);
  const Counts& batches = or_single(pointer<Batches>(batch));
  const Vacations& vacations = or_none(pointer<Vacations>(vacation));
  const auto construct = [nan_if_unstable](double rate, Time time, double room, Count count,
                                           std::optional<Vacation> away) {
    return detail::checked({rate, as_distribution(std::move(time)), room,
                            as_batch(std::move(count)), std::move(away),
                            on_unstable(nan_if_unstable)});
  };
  Grid<MG1Parameters> all =
      map(construct, Named{"arrival_rate", rates}, Named{"service", service},
          Named{"capacity", capacities}, Named{"batch", batches}, Named{"vacation", vacations});
  if (const MG1Parameters* one = all.scalar()) {
    return std::unique_ptr<Queues>(
        new Queues{{Grid<Model>(MG1(*one))}, std::move(all), capacities});
  }
  run([&] { check_arrays(rates, capacities, vacations); });
  std::unique_ptr<Queues> queues(new Queues{models_of(all, capacities), all, capacities});
  queues->other_shape =
      broadcast(std::array{NamedShape{"", &rates.shape()}, NamedShape{"", &service.shape()},
                           NamedShape{"", &batches.shape()}, NamedShape{"", &vacations.shape()}});
  if (service.size() * capacities.size() * batches.size() * vacations.size() == 1)
    queues->only_rates = rates;
  return queues;
}

template <double Flows::* flow>
py::object flow_method(const Queues& queues) {
  return flow_of(queues, flow);
}

py::object load(const Queues& queues) {
  // An unstable queue has a load too, where its means would be NaN.
  const bool strict =
      queues.parameters.size() > 1 && queues.parameters[0].on_unstable == OnUnstable::raise;
  py::object loads = strict ? closed_form_means(queues, detail::MeanOf::in_service) : py::object();
  return loads ? loads : evaluate(queues.grid, &Model::load);
}

/// `initial` is None for one batch.
Counts number_at(const Queues& queues, py::handle t, py::handle initial) {
  using Solver = std::shared_ptr<const detail::Transient>;
  const Numbers times = numbers(t);
  const auto from_batch = [](const MG1& queue) {
    return detail::transient_of(queue, std::nullopt);
  };
  const auto from = [](const MG1& queue, double n) { return detail::transient_of(queue, n); };
  const Grid<Solver> solvers =
      initial.is_none() ? results(queues, on<MG1>(from_batch))
                        : results(queues, on<MG1>(from), Named{"initial", numbers(initial)});
  run([&] { check_each(times, detail::check_time); });
  return map(detail::number_at, Named{queues.named().name, with_memory(solvers)},
             Named{"t", times});
}

Counts served_from(const Queues& queues, py::handle initial) {
  const auto from = [](const MG1& queue, double n) { return queue.served_per_visit(n); };
  return results(queues, on<MG1>(from), Named{"initial", numbers(initial)});
}

Times busy_period_from(const Queues& queues, py::handle initial) {
  const auto from = [](const MG1& queue, double n) { return queue.busy_period(n); };
  return results(queues, on<MG1>(from), Named{"initial", numbers(initial)});
}

Times busy_period_after(const Queues& queues, const Distributions& delay) {
  const auto after = [](const MG1& queue, const Time& time) {
    return queue.delay_busy_period(as_distribution(time));
  };
  return results(queues, on<MG1>(after), Named{"delay", delay});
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
  py::class_<Queues, Models> queues(module, "Queues");
  bind_means(module, queues);
  queues.def("load", load)
      .def("blocking_probability", flow_method<&Flows::blocking_probability>)
      .def("throughput", flow_method<&Flows::throughput>)
      .def("utilization", flow_method<&Flows::utilization>)
      .def("switch_rate", flow_method<&Flows::switch_rate>)
      .def("number_at", number_at)
      .def("served_per_visit", method<Count, MG1>(&MG1::served_per_visit))
      .def("served_from", served_from)
      .def("busy_period_from", busy_period_from)
      .def("delay_busy_period", method<Time, MG1>(&MG1::delay_busy_period))
      .def("busy_period_after", busy_period_after);
  module.def("queues", make_queues)
      .def("single_vacation", single_vacation)
      .def("multiple_vacations", multiple_vacations)
      .def("setup", setups)
      .def("min_capacity", min_capacity);
}

}  // namespace qcore::python
