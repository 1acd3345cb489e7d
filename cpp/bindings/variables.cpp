#include "variables.hpp"

#include "subjects.hpp"

namespace qcore::python {
namespace {

using Complex = std::complex<double>;

constexpr const char* variable = "the random variable";

template <class Handle, class Function>
auto at_points(const char* name, Function function) {
  return [=](const Grid<Handle>& self, py::handle points) {
    return evaluate(Named{variable, self}, Named{name, numbers(points)}, function);
  };
}

template <class Handle>
auto at_complex_points(const char* name, Complex (Handle::*function)(Complex) const) {
  return [=](const Grid<Handle>& self, py::handle points) {
    return evaluate(Named{variable, self}, Named{name, complex_numbers(points)}, function);
  };
}

template <class Handle>
py::class_<Grid<Handle>> bind_random_variable(py::module_& module, const char* name) {
  py::class_<Grid<Handle>> type(module, name);
  using Statistic = double (RandomVariable::*)() const;
  const std::initializer_list<std::pair<const char*, Statistic>> statistics = {
      {"mean", &Handle::mean}, {"var", &Handle::var},           {"std", &Handle::std},
      {"cv", &Handle::cv},     {"skewness", &Handle::skewness}, {"kurtosis", &Handle::kurtosis}};
  for (const auto& [method, statistic] : statistics) {
    type.def(method,
             [function = statistic](const Grid<Handle>& self) { return evaluate(self, function); });
  }
  return type.def("moment", at_points<Handle>("order", &Handle::moment))
      .def("cdf", at_points<Handle>("x", &Handle::cdf))
      .def("sf", at_points<Handle>("x", &Handle::sf))
      .def("ppf", at_points<Handle>("q", &Handle::ppf))
      .def("isf", at_points<Handle>("q", &Handle::isf))
      .def_property_readonly(
          "shape", [](const Grid<Handle>& self) { return py::tuple(py::cast(self.shape())); });
}

Counts order_statistic(const Counts& self, py::handle rank, py::handle size) {
  return build([](const Count& count, double r, double n) { return count.order_statistic(r, n); },
               Named{variable, self}, Named{"rank", numbers(rank)}, Named{"size", numbers(size)});
}

}  // namespace

void bind_variables(py::module_ module) {
  bind_random_variable<Time>(module, "Times")
      .def("pdf", at_points<Time>("x", &Time::pdf))
      .def("lst", at_points<Time>("s", py::overload_cast<double>(&Time::lst, py::const_)))
      .def("complex_lst", at_complex_points<Time>("s", &Time::lst));
  bind_random_variable<Count>(module, "Counts")
      .def("pmf", at_points<Count>("n", &Count::pmf))
      .def("pgf", at_points<Count>("z", py::overload_cast<double>(&Count::pgf, py::const_)))
      .def("complex_pgf", at_complex_points<Count>("z", &Count::pgf))
      .def("order_statistic", order_statistic);
  const py::class_<Distributions, Times> distributions(module, "Distributions");
  const py::class_<Batches, Counts> batches(module, "Batches");
}

}  // namespace qcore::python
