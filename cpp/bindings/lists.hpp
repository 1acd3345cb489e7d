#pragma once

// Parameters that have an entry for each component or class. The entries broadcast together.

#include "variables.hpp"

namespace qcore::python {

[[nodiscard]] inline Grid<std::vector<double>> number_lists(const char* name,
                                                            const std::vector<py::handle>& values) {
  std::vector<Numbers> grids;
  grids.reserve(values.size());
  for (const py::handle value : values) grids.push_back(numbers(value));
  return gather<double>(name, grids);
}

/// An element of `gather` over `Distributions`, under its own type.
[[nodiscard]] inline std::vector<Distribution> as_distributions(const std::vector<Time>& times) {
  std::vector<Distribution> all;
  all.reserve(times.size());
  for (const Time& time : times) all.push_back(as_distribution(time));
  return all;
}

}  // namespace qcore::python
