#include "qcore/priority.hpp"

#include "lists.hpp"
#include "model.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using PriorityQueues = ModelsOf<PriorityMG1>;

PriorityQueues priority_queues(const std::vector<py::handle>& arrival_rates,
                               const std::vector<Distributions>& services, bool preemptive,
                               bool nan_if_unstable) {
  const auto construct = [=](const std::vector<double>& rates, const std::vector<Time>& times) {
    return PriorityMG1({rates, as_distributions(times), preemptive, on_unstable(nan_if_unstable)});
  };
  return models(construct, Named{"arrival_rates", number_lists("an arrival rate", arrival_rates)},
                Named{"services", gather<Time>("a service", services)});
}

Models one_class(const PriorityQueues& self, std::size_t index) {
  const auto pick = [index](const PriorityMG1& queue) { return queue.classes().at(index); };
  return {map(on<PriorityMG1>(pick), self.named())};
}

}  // namespace

void bind_priority(py::module_ module) {
  py::class_<PriorityQueues, Models>(module, "Queues").def("one_class", one_class);
  module.def("queues", priority_queues);
}

}  // namespace qcore::python
