#include "arrivals/map.hpp"

#include "call.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

constexpr const char* the_process = "the arrival process";

Maps from_matrices(py::handle D0, py::handle D1) {
  return build([](const MAP::Matrix& a, const MAP::Matrix& b) { return MAP(a, b); },
               Named{"the leading axes of D0", matrices_of(D0)},
               Named{"the leading axes of D1", matrices_of(D1)});
}

Maps modulated(py::handle rates, py::handle generator) {
  return build(MAP::modulated, Named{"the leading axes of rates", rows_of(numbers(rates))},
               Named{"the leading axes of generator", matrices_of(generator)});
}

Maps scaled(const Maps& self, py::handle factor) {
  return build([](const MAP& process, double x) { return process.scaled(x); },
               Named{the_process, self}, Named{"factor", numbers(factor)});
}

/// D0 and D1, with the grid's axes first.
py::tuple matrices(const Maps& self) {
  const std::size_t states = self.size() > 0 ? self[0].D0().size() : 1;
  Shape shape = self.shape();
  shape.insert(shape.end(), {states, states});
  py::array_t<double> D0(shape);
  py::array_t<double> D1(shape);
  double* silent = D0.mutable_data();
  double* arriving = D1.mutable_data();
  for (std::size_t i = 0; i < self.size(); ++i) {
    const MAP process = self[i];
    for (const auto& row : process.D0()) silent = std::ranges::copy(row, silent).out;
    for (const auto& row : process.D1()) arriving = std::ranges::copy(row, arriving).out;
  }
  return py::make_tuple(D0, D1);
}

template <class Function>
auto at_each(const char* name, Function function) {
  return [=](const Maps& self, py::handle points) {
    return evaluate(Named{the_process, self}, Named{name, numbers(points)}, function);
  };
}

/// The arrivals of one element.
py::array_t<double> simulate(const Maps& self, std::size_t element, double size,
                             std::uint64_t seed) {
  std::mt19937_64 generator(seed);
  const std::vector<double> times = compute([&] { return self[element].rvs(size, generator); });
  py::array_t<double> result(std::ssize(times));
  std::ranges::copy(times, result.mutable_data());
  return result;
}

}  // namespace

Grid<MAP::Matrix> matrices_of(py::handle value) {
  const auto array = py::reinterpret_borrow<py::array_t<double>>(value);
  if (array.ndim() > 2) return rows_of(rows_of(numbers(value)));
  MAP::Matrix one;
  one.reserve(static_cast<std::size_t>(array.shape(0)));
  for (py::ssize_t i = 0, length = array.shape(1); i < array.shape(0); ++i) {
    one.emplace_back(array.data() + i * length, array.data() + (i + 1) * length);
  }
  return Grid(std::move(one));
}

void bind_map(py::module_ module) {
  py::class_<Maps>(module, "Maps")
      .def("rate", [](const Maps& self) { return evaluate(self, &MAP::rate); })
      .def("matrices", matrices)
      .def("scaled", scaled)
      .def("added",
           [](const Maps& a, const Maps& b) -> Maps {
             return build(std::plus<MAP>(), Named{"the first MAP", a}, Named{"the second MAP", b});
           })
      .def("autocorrelation", at_each("lags", &MAP::autocorrelation))
      .def("dispersion", at_each("window", &MAP::dispersion))
      .def("simulate", simulate)
      .def_property_readonly("shape", shape_tuple<MAP>);
  module.def("from_matrices", from_matrices).def("modulated", modulated);
}

}  // namespace qcore::python
