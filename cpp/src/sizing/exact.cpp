// The greatest arrival rate of an exact model.

#include <cmath>

#include "models/common/solver.hpp"
#include "qcore/staffing.hpp"
#include "simulation/results.hpp"
#include "sizing/greatest_rate.hpp"
#include "sizing/simulated.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The loads that are searched. Past the greatest, `max_servers` would be overloaded 1e4 times.
constexpr double least_load = 1e-290;
constexpr double greatest_load = 1e12;
/// A hundredth of what is promised, which leaves the rest to the error of the results themselves.
constexpr double rate_tolerance = 1e-10;

}  // namespace

double max_arrival_rate(const Model& queue, const Staffing& targets) {
  check_rate_targets(targets);
  const Solver& solver = ModelAccess::solver(queue);
  if (dynamic_cast<const simulation::Results*>(&solver) != nullptr) {
    return max_simulated_rate(ModelAccess::recast<Simulation>(queue), targets);
  }
  check_certain(targets);
  const auto shortfall = [&](double rate) {
    const Model model = solver.with_arrival_rate(rate);
    if (!model.is_stable()) return Shortfall();
    return Shortfall::of(targets,
                         [&](Measure measure) { return result_of(model, measure, targets); });
  };
  const double work = solver.with_arrival_rate(1).load();
  const double unit = work > 0 && work < infinity ? 1 / work : 1;
  return greatest_rate(shortfall, {.start = unit / 2,
                                   .least = least_load * std::max(unit, 1.0),
                                   .most = greatest_load * unit,
                                   .tolerance = rate_tolerance});
}

}  // namespace qcore
