#include "qcore/mmc.hpp"

#include "arrivals/schedule.hpp"
#include "callback.hpp"
#include "model.hpp"
#include "models/mmc/days.hpp"
#include "models/mmc/erlang.hpp"
#include "models/mmc/steady_state.hpp"
#include "numerics/simd/gamma_kernels.hpp"
#include "qcore/erlang.hpp"
#include "subjects.hpp"

namespace qcore::python {

namespace mmc = detail::mmc;

template <>
struct ModelsOf<MMc> : Models {
  /// For an array with no schedule and one law of patience, a sweep of shares needs only these.
  std::optional<Grid<mmc::Queue>> plain{};
};

namespace {

using Centres = ModelsOf<MMc>;
using Trajectories = Grid<std::shared_ptr<const mmc::Days>>;

template <double (*one)(double, double),
          void (*many)(std::span<const double>, std::span<const double>, std::span<double>)>
py::object erlang_formula(py::handle servers, py::handle load) {
  const Numbers counts = numbers(servers);
  const Numbers loads = numbers(load);
  const Numbers all = map(one, Named{"servers", counts}, Named{"load", loads});
  if (all.scalar() != nullptr) return py::float_(*all.scalar());
  const Operand<double> count_at(counts, all.shape());
  const Operand<double> load_at(loads, all.shape());
  py::array_t<double> result(all.shape());
  double* const out = result.mutable_data();
  const auto block = [&](std::size_t from, std::size_t to) {
    many(slice(count_at, from, to), slice(load_at, from, to), {out + from, to - from});
  };
  run([&] {
    for_blocks(all.shape(), longest_range, block, [&](std::size_t i) { out[i] = all[i]; });
  });
  return result;
}

Centres make_centres(py::handle arrival_rate, py::handle service_rate, py::handle servers,
                     py::handle capacity, py::handle patience, bool nan_if_unstable,
                     py::handle busyness) {
  const auto construct = [=](const Scheduled& rate, const Scheduled& speed, const Scheduled& staff,
                             const Scheduled& room, const std::optional<Distribution>& law,
                             const std::optional<Distribution>& factor) -> Model {
    return MMc({rate, speed.schedule() ? 0 : speed.at(0), staff, room, law,
                on_unstable(nan_if_unstable), speed.schedule(), factor});
  };
  const Grid<std::optional<Distribution>> laws = optional_distributions(patience);
  const Grid<Model> all =
      map(construct, Named{"arrival_rate", scheduled(arrival_rate)},
          Named{"service_rate", scheduled(service_rate)}, Named{"servers", scheduled(servers)},
          Named{"capacity", scheduled(capacity)}, Named{"patience", laws},
          Named{"busyness", optional_distributions(busyness)});
  if (all.scalar() != nullptr) return {{all}};
  const bool changes = !busyness.is_none() || py::isinstance<Schedules>(service_rate) ||
                       py::isinstance<Schedules>(arrival_rate) ||
                       py::isinstance<Schedules>(servers) || py::isinstance<Schedules>(capacity);
  if (changes || laws.scalar() == nullptr) return {{compute([&] { return settle(all); })}};
  const auto queue = [law = mmc::Patience(*laws.scalar())](double rate, double speed, double staff,
                                                           double room) {
    return mmc::checked_queue(rate, speed, staff, room, law);
  };
  const Grid<mmc::Queue> plain =
      map(queue, Named{"", numbers(arrival_rate)}, Named{"", numbers(service_rate)},
          Named{"", numbers(servers)}, Named{"", numbers(capacity)});
  run([&] { (void)settle(plain, 0); });
  return {{all.size() <= most_kept ? kept_on_demand(all) : all}, plain};
}

/// The binding of a result that follows from the shares, whose special functions fill vector lanes.
template <class Kind>
auto swept(double (Kind::*result)() const, double Summary::* field) {
  return [field, one = on<Kind>(result)](const Centres& self) -> py::object {
    if (!self.plain) return evaluate(self.grid, one);
    py::array_t<double> values(self.grid.shape());
    double* const out = values.mutable_data();
    const auto block = [&](std::size_t from, std::size_t to) {
      const std::vector<mmc::Queue> queues = slice(*self.plain, from, to);
      const std::vector<mmc::Shares> shares = mmc::shares_of(queues);
      for (std::size_t k = 0; k < queues.size(); ++k) {
        out[from + k] = queues[k].is_stable() ? mmc::summary_of(queues[k], shares[k]).*field
                                              : one(self.grid[from + k]);
      }
    };
    const auto alone = [&](std::size_t i) { out[i] = one(self.grid[i]); };
    run([&] { for_blocks(self.grid.shape(), detail::gamma_block, block, alone); });
    return values;
  };
}

Times wait_of(const Centres& self, int whom) {
  return results(self, on<MMc>([whom](const MMc& queue) {
                   return queue.waiting_time(static_cast<WaitOf>(whom));
                 }));
}

Trajectories trajectories(const Centres& self, py::handle initial) {
  const auto from = [](const MMc& queue, double n) { return mmc::days_of(queue, n); };
  return with_memory(results(self, on<MMc>(from), Named{"initial", numbers(initial)}));
}

/// The binding of a result at the times `t`: numbers, times or counts.
template <class Function>
auto over_time(const Centres& self, py::handle t, py::handle initial, Function function) {
  const Trajectories paths = trajectories(self, initial);
  const Numbers times = numbers(t);
  const Named<Trajectories::Element> named{self.named().name, paths};
  if constexpr (std::is_arithmetic_v<
                    std::invoke_result_t<Function, Trajectories::Element, double>>) {
    return evaluate(named, Named{"t", times}, function);
  } else {
    return compute([&] { return settle(map(function, named, Named{"t", times})); });
  }
}

template <class Result>
auto at_time(Result (mmc::Days::*result)(double) const) {
  return [result](const Centres& self, py::handle t, py::handle initial) {
    return over_time(self, t, initial,
                     [result](const auto& path, double time) { return ((*path).*result)(time); });
  };
}

Times wait_at(const Centres& self, py::handle t, py::handle initial, int whom) {
  return over_time(self, t, initial, [whom](const auto& path, double time) {
    return path->waiting_time(time, static_cast<WaitOf>(whom));
  });
}

py::object service_level_at(const Centres& self, py::handle within, py::handle t,
                            py::handle initial) {
  const auto pairs = map([](double limit, double time) { return std::pair(limit, time); },
                         Named{"within", numbers(within)}, Named{"t", numbers(t)});
  return evaluate(Named{self.named().name, trajectories(self, initial)},
                  Named{"within and t", pairs},
                  [](const auto& path, std::pair<double, double> pair) {
                    return path->service_level(pair.first, pair.second);
                  });
}

/// With no `periods`, the last axis has the whole day alone.
py::dict summary_by_period(const Centres& self, const std::vector<std::string>& names,
                           std::size_t periods, py::handle within, py::handle initial,
                           py::handle advance) {
  const Grid<std::optional<double>> limits = optional_numbers(within);
  const Numbers starts = numbers(initial);
  const std::size_t tasks =
      size_of(shape_of(self.named(), Named{"within", limits}, Named{"initial", starts}));
  const auto rows = [=](const MMc& queue, std::optional<double> limit, double n) {
    if (periods == 0)
      return std::vector{queue.summary_of_day(limit, n, progress_to(advance, tasks))};
    return queue.summary_by_period(limit, n, progress_to(advance, tasks));
  };
  const Grid<Summary> all = compute([&] {
    return flattened(map(on<MMc>(rows), self.named(), Named{"", limits}, Named{"", starts}),
                     std::max<std::size_t>(periods, 1));
  });
  return summary_columns(all, names);
}

}  // namespace

void bind_mmc(py::module_ module) {
  py::class_<Centres, Models>(module, "Queues")
      .def("blocking_probability",
           swept(&Model::blocking_probability, &Summary::blocking_probability))
      .def("throughput", swept(&Model::throughput, &Summary::throughput))
      .def("utilization", swept(&Model::utilization, &Summary::utilization))
      .def("delay_probability", swept(&Model::delay_probability, &Summary::delay_probability))
      .def("abandonment_probability",
           swept(&MMc::abandonment_probability, &Summary::abandonment_probability))
      .def("wait_of", wait_of)
      .def("number_at", at_time(&mmc::Days::number_in_system))
      .def("number_waiting_at", at_time(&mmc::Days::number_waiting))
      .def("delay_probability_at", at_time(&mmc::Days::delay_probability))
      .def("wait_at", wait_at)
      .def("service_level_at", service_level_at)
      .def("summary_by_period", summary_by_period);
  module.def("queues", make_centres)
      .def("erlang_b", erlang_formula<erlang_b, mmc::erlang_b>)
      .def("erlang_c", erlang_formula<erlang_c, mmc::erlang_c>);
}

}  // namespace qcore::python
