#include "variables.hpp"

#include "subjects.hpp"
#include "variables/draws.hpp"
#include "variables/rules.hpp"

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
py::tuple interval(const Grid<Handle>& self, py::handle confidence) {
  const auto end = [&](double (RandomVariable::*quantile)(double) const) {
    return evaluate(Named{variable, self}, Named{"confidence", numbers(confidence)},
                    [quantile](const Handle& element, double level) {
                      return (element.*quantile)(detail::tail_outside(level));
                    });
  };
  return py::make_tuple(end(&Handle::ppf), end(&Handle::isf));
}

/// Replaces uniform numbers by draws, in an array to whose shape the grid broadcasts.
template <class Handle>
void draw_into(const Grid<Handle>& self, py::array_t<double, py::array::c_style> levels) {
  if (levels.size() == 0) return;
  const Shape shape(levels.shape(), levels.shape() + levels.ndim());
  const std::span all(levels.mutable_data(), size_of(shape));
  const Indexer of_element(shape, shape, self.shape(), true);
  const Indexer of_draw(shape, shape, self.shape(), false);
  const auto serve = [&](std::size_t i) {
    const Handle element = self[i];
    const auto& law = detail::Access::law<detail::Law>(element);
    if (self.size() == 1) return detail::draw(law, all);
    std::vector<double> own(all.size() / self.size());
    for (std::size_t k = 0; k < own.size(); ++k) own[k] = all[of_element(i) + of_draw(k)];
    detail::draw(law, own);
    for (std::size_t k = 0; k < own.size(); ++k) all[of_element(i) + of_draw(k)] = own[k];
  };
  run([&] { for_each(self.shape(), serve); });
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
      .def("logcdf", at_points<Handle>("x", &Handle::logcdf))
      .def("logsf", at_points<Handle>("x", &Handle::logsf))
      .def("interval", interval<Handle>)
      .def("draw_into", draw_into<Handle>)
      .def_property_readonly("shape", shape_tuple<Handle>);
}

template <class Variable>
Grid<Variable> order_statistic(const Grid<Variable>& self, py::handle rank, py::handle size) {
  return build_checked(
      [](const Variable& parent, double r, double n) { return parent.order_statistic(r, n); },
      Named{variable, self}, Named{"rank", numbers(rank)}, Named{"size", numbers(size)});
}

}  // namespace

void bind_variables(py::module_ module) {
  bind_random_variable<Time>(module, "Times")
      .def("pdf", at_points<Time>("x", &Time::pdf))
      .def("logpdf", at_points<Time>("x", &Time::logpdf))
      .def("lst", at_points<Time>("s", py::overload_cast<double>(&Time::lst, py::const_)))
      .def("complex_lst", at_complex_points<Time>("s", &Time::lst))
      .def("order_statistic", order_statistic<Time>);
  bind_random_variable<Count>(module, "Counts")
      .def("pmf", at_points<Count>("n", &Count::pmf))
      .def("logpmf", at_points<Count>("n", &Count::logpmf))
      .def("pgf", at_points<Count>("z", py::overload_cast<double>(&Count::pgf, py::const_)))
      .def("complex_pgf", at_complex_points<Count>("z", &Count::pgf))
      .def("order_statistic", order_statistic<Count>);
  const py::class_<Distributions, Times> distributions(module, "Distributions");
  const py::class_<Batches, Counts> batches(module, "Batches");
}

}  // namespace qcore::python
