#include "qcore/mginf.hpp"

#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

using Models = Grid<MGInf>;

constexpr const char* model = "the model";

Models make_models(py::handle arrival_rate, const Distributions& service) {
  return build(
      [](double rate, Time time) { return MGInf({rate, as_distribution(std::move(time))}); },
      Named{"arrival_rate", numbers(arrival_rate)}, Named{"service", service});
}

template <class Result>
auto result(Result (MGInf::*method)() const) {
  return [method](const Models& models) {
    return build([method](const MGInf& queue) { return (queue.*method)(); }, Named{model, models});
  };
}

Counts number_at(const Models& models, py::handle t, py::handle initial) {
  return build(
      [](const MGInf& queue, double time, double n) { return queue.number_in_system(time, n); },
      Named{model, models}, Named{"t", numbers(t)}, Named{"initial", numbers(initial)});
}

template <class Function>
py::object at_times(const Models& models, py::handle t, const Function& function) {
  return evaluate(Named{model, models}, Named{"t", numbers(t)}, function);
}

py::object renewal_function(const Models& models, py::handle t) {
  return at_times(models, t, &MGInf::renewal_function);
}

py::tuple renewal_bounds(const Models& models, py::handle t) {
  return py::make_tuple(
      at_times(models, t,
               [](const MGInf& queue, double x) { return queue.renewal_bounds(x).lower; }),
      at_times(models, t,
               [](const MGInf& queue, double x) { return queue.renewal_bounds(x).upper; }));
}

py::tuple renewal_asymptote(const Models& models) {
  const auto lines = compute([&] {
    return settle(
        map([](const MGInf& queue) { return queue.renewal_asymptote(); }, Named{model, models}),
        models.size());
  });
  return py::make_tuple(evaluate(lines, [](RenewalAsymptote line) { return line.slope; }),
                        evaluate(lines, [](RenewalAsymptote line) { return line.intercept; }));
}

}  // namespace

void bind_mginf(py::module_ module) {
  py::class_<Models>(module, "Models")
      .def("load", [](const Models& self) { return evaluate(self, &MGInf::load); })
      .def("number_in_system", result<Count>(&MGInf::number_in_system))
      .def("number_at", number_at)
      .def("busy_period", result(&MGInf::busy_period))
      .def("busy_cycle", result(&MGInf::busy_cycle))
      .def("renewal_function", renewal_function)
      .def("renewal_bounds", renewal_bounds)
      .def("renewal_asymptote", renewal_asymptote);
  module.def("models", make_models);
}

}  // namespace qcore::python
