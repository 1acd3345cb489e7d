#pragma once

#include "arrivals/map.hpp"
#include "qcore/ggc.hpp"
#include "variables.hpp"

namespace qcore::python {

/// Rates, `Distributions` of gaps or `Maps`, as `GGc` takes them.
[[nodiscard]] inline Grid<Arrivals> any_arrivals(py::handle value) {
  if (py::isinstance<Maps>(value)) {
    return map([](const MAP& process) { return Arrivals(process); },
               Named{"arrivals", value.cast<const Maps&>()});
  }
  if (py::isinstance<Distributions>(value)) {
    return map([](const Time& gaps) { return Arrivals(as_distribution(gaps)); },
               Named{"arrivals", value.cast<const Distributions&>()});
  }
  return map([](double rate) { return Arrivals(rate); }, Named{"arrivals", numbers(value)});
}

}  // namespace qcore::python
