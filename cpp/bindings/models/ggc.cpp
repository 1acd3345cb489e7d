#include "qcore/ggc.hpp"

#include "arrivals/any_arrivals.hpp"
#include "model.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

Models ggc_queues(py::handle arrivals, const Distributions& service, py::handle servers,
                  py::handle capacity, bool nan_if_unstable) {
  const auto construct = [=](const Arrivals& process, const Time& time, double count, double room) {
    return GGc({process, as_distribution(time), count, room, on_unstable(nan_if_unstable)});
  };
  return models(construct, Named{"arrivals", any_arrivals(arrivals)}, Named{"service", service},
                Named{"servers", numbers(servers)}, Named{"capacity", numbers(capacity)});
}

}  // namespace

void bind_ggc(py::module_ module) { module.def("queues", ggc_queues); }

}  // namespace qcore::python
