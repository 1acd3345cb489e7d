#include "arrivals/schedule.hpp"

#include "subjects.hpp"

namespace qcore::python {
namespace {

Schedules make_schedules(const std::vector<double>& edges, py::handle values) {
  return build([edges](const std::vector<double>& row) { return Schedule(edges, row); },
               Named{"values", rows_of(numbers(values))});
}

py::object value_at(const Schedules& self, py::handle t) {
  return evaluate(Named{"the schedule", self}, Named{"t", numbers(t)}, &Schedule::at);
}

}  // namespace

Grid<Scheduled> scheduled(py::handle value) {
  if (py::isinstance<Schedules>(value)) {
    return map([](const Schedule& steps) { return Scheduled(steps); },
               Named{"", value.cast<const Schedules&>()});
  }
  return map([](double constant) { return Scheduled(constant); }, Named{"", numbers(value)});
}

void bind_schedule(py::module_ module) {
  py::class_<Schedules>(module, "Schedules").def("at", value_at);
  module.def("schedules", make_schedules);
}

}  // namespace qcore::python
