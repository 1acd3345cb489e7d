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

ModelsOf<PriorityMMc> priority_centres(const std::vector<py::handle>& arrival_rates,
                                       py::handle service_rate, py::handle servers,
                                       bool nan_if_unstable) {
  const auto construct = [=](const std::vector<double>& rates, double speed, double staff) {
    return PriorityMMc({rates, speed, staff, on_unstable(nan_if_unstable)});
  };
  return models(construct, Named{"arrival_rates", number_lists("an arrival rate", arrival_rates)},
                Named{"service_rate", numbers(service_rate)}, Named{"servers", numbers(servers)});
}

template <class Kind>
Models one_class(const ModelsOf<Kind>& self, std::size_t index) {
  const auto pick = [index](const Kind& queue) { return queue.classes().at(index); };
  return {map(on<Kind>(pick), self.named())};
}

}  // namespace

void bind_priority(py::module_ module) {
  py::class_<PriorityQueues, Models>(module, "Queues").def("one_class", one_class<PriorityMG1>);
  py::class_<ModelsOf<PriorityMMc>, Models>(module, "Centres")
      .def("one_class", one_class<PriorityMMc>);
  module.def("queues", priority_queues).def("centres", priority_centres);
}

}  // namespace qcore::python
