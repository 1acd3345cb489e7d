#pragma once

#include "lists.hpp"
#include "qcore/simulation.hpp"

namespace qcore::python {

using Stations = Grid<Station>;
using Traffics = Grid<ByClass<Traffic>>;

/// `Distributions`, or a list of them by the size of a batch.
[[nodiscard]] Grid<ServiceTimes> service_times(py::handle value);
/// Numbers or `Distributions`.
[[nodiscard]] Grid<Delay> delays(const char* name, py::handle value);

/// None, one value, or a tuple with one for each class. `convert` gives the grid of a value.
template <class T, class Convert>
[[nodiscard]] Grid<ByClass<T>> by_class(const char* name, py::handle value,
                                        const Convert& convert) {
  if (value.is_none()) return Grid(ByClass<T>());
  if (!py::isinstance<py::tuple>(value)) {
    return map([](const auto& one) { return ByClass<T>(one); }, Named{name, convert(value)});
  }
  std::vector<Grid<T>> grids;
  for (const py::handle one : value) {
    grids.push_back(map([](const auto& own) { return T(own); }, Named{name, convert(one)}));
  }
  return map(ByClass<T>::each, Named{name, gather<T>(name, grids)});
}

/// What `any_arrivals` takes, `Schedules` or a `Log`, by class.
[[nodiscard]] Traffics traffics(py::handle value);

}  // namespace qcore::python
