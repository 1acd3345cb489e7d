#include "models/limited/limited.hpp"

#include "qcore/errors.hpp"

namespace qcore::detail::limited {

Flows flows(const Queue&) { throw NotImplementedError("limit"); }
Count number(const Queue&, Counted) { throw NotImplementedError("limit"); }
Count served_per_visit(const Queue&, const VisitStart&) { throw NotImplementedError("limit"); }
Time busy_period(const Queue&, const VisitStart&) { throw NotImplementedError("limit"); }
std::shared_ptr<const InvertedTime> waiting_time(const Queue&) {
  throw NotImplementedError("limit");
}

}  // namespace qcore::detail::limited
