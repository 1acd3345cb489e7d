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

/// The models, with neighbours of one small capacity seated together to share their solves.
[[nodiscard]] Grid<MG1> seated(const Queues& queues);

/// How many results to keep: fewer if each holds a long table.
[[nodiscard]] std::size_t results_to_keep(const Queues& queues);

/// Whether only the arrival rate varies, and `check` refuses neither its least nor its greatest.
[[nodiscard]] bool holds_at_extreme_rates(const Queues& queues,
                                          const std::function<void(const MG1&)>& check);

/// One of the `Flows` of each model.
[[nodiscard]] py::object flow_of(const Queues& queues, double Flows::* flow);

}  // namespace qcore::python
