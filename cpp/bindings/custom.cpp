#include "qcore/custom.hpp"

#include "callback.hpp"
#include "distributions/batch/capped_batch.hpp"
#include "distributions/custom/known_support.hpp"
#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

template <class T>
Grid<T> grid_of(std::vector<T> elements, const Shape& shape) {
  if (elements.size() != size_of(shape)) throw py::value_error("expected one for each element");
  if (shape.empty()) return Grid<T>(elements.front());
  return {shape, [elements = std::move(elements)](std::size_t i) { return elements[i]; }};
}

/// Makes every element now and on this thread, the only one that may call Python.
template <class Construct, class... T>
Distributions sampled(const Construct& construct, Named<T>... inputs) {
  return {compute([&] {
    const Times lazy = map([&](T... values) -> Time { return construct(values...); }, inputs...);
    std::vector<Time> made;
    for (std::size_t i = 0; i < lazy.size(); ++i) {
      try {
        made.push_back(lazy[i]);
      } catch (const std::invalid_argument&) {
        rethrow_at(lazy.shape(), i);
      }
    }
    return grid_of(std::move(made), lazy.shape());
  })};
}

Distributions custom(py::handle sf, py::handle hazard, py::handle pdf, py::handle atom) {
  const CustomParameters given{callback<double>(sf), callback<double>(hazard),
                               callback<double>(pdf)};
  return sampled([&](double mass) { return Custom({given.sf, given.hazard, given.pdf, mass}); },
                 Named{"atom", numbers(atom)});
}

Distributions custom_on(double low, double high, py::handle pdf, py::handle sf) {
  const TimeFunction density = callback<double>(pdf);
  const TimeFunction tail = callback<double>(sf);
  return {Times(compute([&] { return detail::custom_on({low, high}, density, tail); }))};
}

Distributions riccati(py::handle arrival_rate, py::handle load, py::handle beta) {
  const Numbers rates = numbers(arrival_rate);
  const Numbers loads = numbers(load);
  if (PyCallable_Check(beta.ptr()) != 0) {
    const TimeFunction function = callback<double>(beta);
    return sampled([&](double rate, double rho) { return Riccati(rate, rho, function); },
                   Named{"arrival_rate", rates}, Named{"load", loads});
  }
  return distributions([](double rate, double rho, double b) { return Riccati(rate, rho, b); },
                       Named{"arrival_rate", rates}, Named{"load", loads},
                       Named{"beta", numbers(beta)});
}

Batches capped_batch(py::handle pmf, double least, double capacity) {
  const TimeFunction masses = callback<double>(pmf);
  return {Counts(compute([&] { return detail::capped_batch(masses, least, capacity); }))};
}

/// Scalar grids, in C order, as one grid of this shape.
template <class Variables>
Variables stack(const std::vector<Variables>& scalars, const std::vector<std::size_t>& shape) {
  std::vector<typename Variables::Element> elements;
  elements.reserve(scalars.size());
  for (const Variables& scalar : scalars) elements.push_back(scalar[0]);
  return {grid_of(std::move(elements), Shape(shape.begin(), shape.end()))};
}

}  // namespace

void bind_custom(py::module_ module) {
  module.def("custom", custom)
      .def("custom_on", custom_on)
      .def("riccati", riccati)
      .def("capped_batch", capped_batch)
      .def("stack_distributions", stack<Distributions>)
      .def("stack_batches", stack<Batches>);
}

}  // namespace qcore::python
