#include "qcore/bulk.hpp"

#include "model.hpp"
#include "simulation/stations.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

ModelsOf<BulkMG1> bulk_queues(py::handle arrival_rate, py::handle service, py::handle max_batch,
                              py::handle min_batch, py::handle batch_timeout,
                              py::handle waiting_room, bool nan_if_unstable) {
  const auto construct = [=](double rate, const ServiceTimes& times, double most, double least,
                             std::optional<double> timeout, double room) {
    return BulkMG1({rate, times, most, least, timeout, room, on_unstable(nan_if_unstable)});
  };
  return models(construct, Named{"arrival_rate", numbers(arrival_rate)},
                Named{"service", service_times(service)}, Named{"max_batch", numbers(max_batch)},
                Named{"min_batch", numbers(min_batch)},
                Named{"batch_timeout", optional_numbers(batch_timeout)},
                Named{"waiting_room", numbers(waiting_room)});
}

}  // namespace

void bind_bulk(py::module_ module) {
  py::class_<ModelsOf<BulkMG1>, Models>(module, "Queues")
      .def("batch_size", method(&BulkMG1::batch_size));
  module.def("queues", bulk_queues);
}

}  // namespace qcore::python
