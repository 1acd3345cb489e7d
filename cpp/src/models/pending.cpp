#include "models/busy_period.hpp"
#include "models/transient/transient.hpp"
#include "models/waiting.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail {
Time busy_period(const Queue&, const VisitStart&) { throw NotImplementedError("busy_period"); }
Count served_per_visit(const Queue&, const VisitStart&) { throw NotImplementedError("served"); }
Time lattice_time(const Count&, double) { throw NotImplementedError("lattice"); }
std::shared_ptr<const InvertedTime> waiting_time(const Queue&) {
  throw NotImplementedError("wait");
}
Time sojourn_time(std::shared_ptr<const InvertedTime>, std::shared_ptr<const InputLaw>) {
  throw NotImplementedError("sojourn");
}
std::shared_ptr<const Transient> transient_of(const MG1&, std::optional<Whole>) {
  throw NotImplementedError("t");
}
Count number_at(std::shared_ptr<const Transient>, double) { throw NotImplementedError("t"); }
}  // namespace qcore::detail
