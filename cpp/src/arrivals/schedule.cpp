#include "qcore/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

Schedule::Schedule(std::vector<double> edges, std::vector<double> values) {
  if (edges.size() != values.size() + 1) {
    throw std::invalid_argument(
        "edges must have one more entry than values, for the end of the last period, got " +
        std::to_string(edges.size()) + " edges and " + std::to_string(values.size()) + " values");
  }
  check_nonnegative("values", values);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (!std::isfinite(edges[i] - edges[0])) refuse("edges", "finite", edges[i], i);
    if (i > 0 && edges[i] <= edges[i - 1]) refuse("edges", "increasing", edges[i], i);
  }
  steps_ = std::make_shared<const Steps>(Steps{std::move(edges), std::move(values)});
}

double Schedule::at(double t) const {
  if (!(t >= edges().front())) refuse("t", "at least the first edge, " + to_text(edges()[0]), t);
  const auto after = std::upper_bound(edges().begin(), edges().end() - 1, t);
  return values()[static_cast<std::size_t>(after - edges().begin()) - 1];
}

}  // namespace qcore
