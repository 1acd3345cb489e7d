#include "arrivals/fit/fit.hpp"
#include "arrivals/timestamps.hpp"
#include "call.hpp"
#include "qcore/log.hpp"
#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

Log make_log(const Column& timestamps, const Column& durations, const Column& classes,
             const Column& patience) {
  return compute([&] {
    return Log(entries_of(timestamps), entries_of(durations),
               {entries_of(classes), entries_of(patience)});
  });
}

auto column_in(const std::vector<double>& (Log::*column)() const) {
  return [column](const Log& log) { return column_of((log.*column)()); };
}

py::array_t<double> gaps(const Column& timestamps) {
  return column_of(compute([&] { return detail::gaps_between(entries_of(timestamps)); }));
}

py::object log_dispersion(const Column& between, py::handle windows) {
  const std::span<const double> all(between.data(), static_cast<std::size_t>(between.size()));
  return evaluate(numbers(windows),
                  [&](double window) { return detail::observed_dispersion(all, window); });
}

py::tuple fit_map(const Column& timestamps, std::optional<double> states, py::handle advance) {
  const auto on_state = [advance] {
    const WithGil gil;
    call_python(advance, py::int_(1));
  };
  const MAP process =
      compute([&] { return detail::fit_arrivals(entries_of(timestamps), states, on_state); });
  return py::make_tuple(process.D0(), process.D1());
}

py::tuple fit_phase_type(const Distributions& law, std::optional<double> phases) {
  if (!law.scalar())
    throw std::invalid_argument("the law to fit must be one law, not an array of them");
  const PhaseType fit = compute([&] { return PhaseType::fit(as_distribution(law[0]), phases); });
  return py::make_tuple(fit.initial(), fit.generator());
}

}  // namespace

void bind_logs(py::module_ module) {
  py::class_<Log>(module, "Log")
      .def("timestamps", column_in(&Log::timestamps))
      .def("durations", column_in(&Log::durations))
      .def("classes", column_in(&Log::classes))
      .def("patience", column_in(&Log::patience))
      .def("start", &Log::start)
      .def("rate", &Log::rate)
      .def("load", &Log::load)
      .def("scaled", &Log::scaled)
      .def("grown",
           [](const Log& log, double factor, std::optional<double> window, std::uint64_t seed) {
             return compute([&] { return log.grown(factor, window, seed); });
           });
  module.def("log", make_log)
      .def("fit_map", fit_map)
      .def("fit_phase_type", fit_phase_type)
      .def("gaps", gaps)
      .def("dispersion", log_dispersion);
}

}  // namespace qcore::python
