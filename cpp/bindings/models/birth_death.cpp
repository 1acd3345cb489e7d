#include "qcore/birth_death.hpp"

#include "arrivals/map.hpp"
#include "model.hpp"
#include "subjects.hpp"

namespace qcore::python {
namespace {

Models birth_death_queues(py::handle arrivals, py::handle service_rates, py::handle capacity,
                          py::handle arrival_factors, bool nan_if_unstable) {
  const auto construct = [=](const auto& given, const std::vector<double>& speeds, double room,
                             const std::vector<double>& factors) {
    BirthDeathParameters parameters{0, speeds, room, factors, on_unstable(nan_if_unstable)};
    if constexpr (std::is_same_v<decltype(given), const MAP&>) {
      parameters.arrivals = given;
    } else {
      parameters.arrival_rate = given;
    }
    return BirthDeath(std::move(parameters));
  };
  const auto with = [&](const auto& grid) -> Models {
    return models(construct, Named{"arrival_rate", grid},
                  Named{"the leading axes of service_rates", rows_of(numbers(service_rates))},
                  Named{"capacity", numbers(capacity)},
                  Named{"the leading axes of arrival_factors", rows_of(numbers(arrival_factors))});
  };
  return py::isinstance<Maps>(arrivals) ? with(arrivals.cast<const Maps&>())
                                        : with(numbers(arrivals));
}

}  // namespace

void bind_birth_death(py::module_ module) { module.def("queues", birth_death_queues); }

}  // namespace qcore::python
