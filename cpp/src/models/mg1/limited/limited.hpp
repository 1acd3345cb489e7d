#pragma once

// Limited service: at most `queue.limit` services in one visit, under multiple vacations.
// The queue must be stable, except for a visit that is not the typical one.

#include "models/mg1/busy/visit_start.hpp"
#include "models/mg1/steady/cycle.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail::limited {

[[nodiscard]] Flows flows(const Queue& queue);
/// The loss of a finite buffer, with all its digits if it is about `least` or more.
[[nodiscard]] double blocking_probability(const Queue& queue, double least);
[[nodiscard]] Count number(const Queue& queue, Counted counted);
[[nodiscard]] Count served_per_visit(const Queue& queue, const VisitStart& start);
[[nodiscard]] Time busy_period(const Queue& queue, const VisitStart& start);
[[nodiscard]] std::shared_ptr<const InvertedTime> waiting_time(const Queue& queue);

}  // namespace qcore::detail::limited
