#pragma once

#include "callback.hpp"
#include "model.hpp"
#include "qcore/simulation.hpp"

namespace qcore::python {

using Simulations = ModelsOf<Simulation>;

/// Calls `run(inputs..., options)` for each element, now, and keeps all the results.
template <class Run, class... T>
[[nodiscard]] Simulations simulations(Run run, py::handle customers, std::uint64_t seed,
                                      bool nan_if_unstable, py::handle advance,
                                      Named<T>... inputs) {
  const Numbers lengths = numbers(customers);
  const Named<double> length{"customers", lengths};
  const auto each = [=, tasks = size_of(shape_of(length, inputs...))](double count,
                                                                      const T&... values) -> Model {
    return run(values..., SimulationOptions{count, seed, on_unstable(nan_if_unstable),
                                            progress_to(advance, tasks)});
  };
  const Grid<Model> all =
      compute([&] { return settle(map(each, length, inputs...), detail::no_bound); });
  return {{all}};
}

}  // namespace qcore::python
