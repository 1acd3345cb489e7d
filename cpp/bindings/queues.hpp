#pragma once

#include "qcore/mg1.hpp"
#include "variables.hpp"

namespace qcore::python {

/// An array of single-server models.
struct Queues {
  Grid<MG1> models;
  Numbers capacity;
  /// The shape of all the parameters but the capacity.
  Shape other_shape{};
  /// The arrival rates, if nothing else varies.
  std::optional<Numbers> only_rates{};
};

/// One of the `Flows` of each model.
[[nodiscard]] py::object flow_of(const Queues& queues, double Flows::* flow);

}  // namespace qcore::python
