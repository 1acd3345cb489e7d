#include "arrivals/fit/fit.hpp"
#include "arrivals/timestamps.hpp"
#include "call.hpp"
#include "qcore/replay.hpp"
#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

using Column = py::array_t<double, py::array::c_style | py::array::forcecast>;

std::vector<double> entries_of(const Column& column) {
  return {column.data(), column.data() + column.size()};
}

template <class T>
py::array_t<T> column_of(const std::vector<T>& entries) {
  py::array_t<T> column(std::ssize(entries));
  std::ranges::copy(entries, column.mutable_data());
  return column;
}

py::tuple replay_log(const Column& timestamps, const Column& durations, double servers,
                     double capacity, const Column& patience) {
  const Replay result = compute([&] {
    return replay(entries_of(timestamps), entries_of(durations), servers,
                  {.capacity = capacity, .patience = entries_of(patience)});
  });
  return py::make_tuple(column_of(result.wait), column_of(result.departure),
                        column_of(result.blocked), column_of(result.abandoned));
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
  module.def("replay", replay_log)
      .def("fit_map", fit_map)
      .def("fit_phase_type", fit_phase_type)
      .def("gaps", gaps)
      .def("dispersion", log_dispersion);
}

}  // namespace qcore::python
