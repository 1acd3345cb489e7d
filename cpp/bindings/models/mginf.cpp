#include "qcore/mginf.hpp"

#include "model.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

using Queues = ModelsOf<MGInf>;

Queues make_queues(py::handle arrival_rate, const Distributions& service, bool nan_if_unstable) {
  const auto construct = [=](double rate, const Time& time) {
    return MGInf({rate, as_distribution(time), on_unstable(nan_if_unstable)});
  };
  return models(construct, Named{"arrival_rate", numbers(arrival_rate)}, Named{"service", service});
}

Counts number_at(const Queues& self, py::handle t, py::handle initial) {
  const auto at = [](const MGInf& queue, double time, double n) {
    return queue.number_in_system(time, n);
  };
  return results(self, on<MGInf>(at), Named{"t", numbers(t)}, Named{"initial", numbers(initial)});
}

template <class Function>
py::object at_times(const Queues& self, py::handle t, const Function& function) {
  return evaluate(self.named(), Named{"t", numbers(t)}, on<MGInf>(function));
}

py::object renewal_function(const Queues& self, py::handle t) {
  return at_times(self, t, &MGInf::renewal_function);
}

py::tuple renewal_bounds(const Queues& self, py::handle t) {
  const auto lower = [](const MGInf& queue, double x) { return queue.renewal_bounds(x).lower; };
  const auto upper = [](const MGInf& queue, double x) { return queue.renewal_bounds(x).upper; };
  return py::make_tuple(at_times(self, t, lower), at_times(self, t, upper));
}

py::tuple renewal_asymptote(const Queues& self) {
  const auto lines = compute([&] {
    return settle(map(on<MGInf>(&MGInf::renewal_asymptote), self.named()), self.grid.size());
  });
  return py::make_tuple(evaluate(lines, [](RenewalAsymptote line) { return line.slope; }),
                        evaluate(lines, [](RenewalAsymptote line) { return line.intercept; }));
}

}  // namespace

void bind_mginf(py::module_ module) {
  py::class_<Queues, Models>(module, "Queues")
      .def("number_at", number_at)
      .def("busy_period", method(&MGInf::busy_period))
      .def("busy_cycle", method(&MGInf::busy_cycle))
      .def("renewal_function", renewal_function)
      .def("renewal_bounds", renewal_bounds)
      .def("renewal_asymptote", renewal_asymptote);
  module.def("queues", make_queues);
}

}  // namespace qcore::python
