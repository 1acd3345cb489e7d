#pragma once

#include "model.hpp"
#include "models/mg1/steady/means.hpp"
#include "qcore/mg1.hpp"

namespace qcore::python {

/// Single-server models keep their parameters too, since a sweep of their flows needs no more.
template <>
struct ModelsOf<MG1> : Models {
  Grid<MG1Parameters> parameters;
  Numbers capacity;
  /// The shape of all the parameters but the capacity.
  Shape other_shape{};
};

using Queues = ModelsOf<MG1>;

/// One of the `Flows` of each model.
[[nodiscard]] py::object flow_of(const Queues& queues, double Flows::* flow);

/// An array of the models' means, or null unless each has a closed form and none is refused.
[[nodiscard]] py::object closed_form_means(const Queues& queues, detail::MeanOf what);
/// Binds the results that have such means.
void bind_means(py::module_& module, py::class_<Queues, Models>& queues);

}  // namespace qcore::python
