#include "qcore/policy.hpp"
#include "qcore/roots.hpp"
#include "subjects.hpp"
#include "variables.hpp"

namespace qcore::python {
namespace {

/// The elements of a grid, which are made now, on threads.
template <class T>
std::vector<T> solve_all(const Grid<T>& grid) {
  std::vector<T> all(grid.size());
  for_each(grid.shape(), [&](std::size_t i) { all[i] = grid[i]; });
  return all;
}

/// The shape and the elements of `map(function, inputs...)`.
template <class Function, class... T>
auto solve(Function function, Named<T>... inputs) {
  return compute([&] {
    const auto grid = map(function, inputs...);
    return std::pair(grid.shape(), solve_all(grid));
  });
}

py::object roots(py::handle arrival_rate, const Distributions& service,
                 const Distributions& vacation, py::handle limit, const Batches& batch) {
  auto [shape, sets] = solve(
      [](double rate, Time serving, Time away, double most, Count size) {
        return characteristic_roots(rate, as_distribution(std::move(serving)),
                                    as_distribution(std::move(away)), most,
                                    as_batch(std::move(size)));
      },
      Named{"arrival_rate", numbers(arrival_rate)}, Named{"service", service},
      Named{"vacation", vacation}, Named{"limit", numbers(limit)}, Named{"batch", batch});
  std::size_t width = 0;
  for (const auto& set : sets) width = std::max(width, set.size());
  shape.push_back(width);
  py::array_t<std::complex<double>> result(shape);
  for (std::size_t i = 0; i < sets.size(); ++i) {
    sets[i].resize(width, detail::not_a_number);
    std::ranges::copy(sets[i], result.mutable_data() + i * width);
  }
  return result;
}

/// One field of every candidate of every problem, end to end.
template <class Out, class Field>
py::array_t<Out> column(const std::vector<OptimalPolicy>& policies,
                        Field PolicyCandidate::* field) {
  std::size_t rows = 0;
  for (const OptimalPolicy& policy : policies) rows += policy.table.size();
  py::array_t<Out> values(Shape{rows});
  Out* out = values.mutable_data();
  for (const OptimalPolicy& policy : policies) {
    for (const PolicyCandidate& candidate : policy.table)
      *out++ = static_cast<Out>(candidate.*field);
  }
  return values;
}

py::tuple optimize(py::handle arrival_rate, const Distributions& service,
                   const Distributions& vacation, py::handle sojourn_cost, py::handle switch_cost,
                   py::handle max_limit, py::handle max_busy_period) {
  const auto [shape, policies] = solve(
      [](double rate, Time serving, Time away, double sojourn, double switching, double most,
         double longest) {
        return optimize_policy(rate, as_distribution(std::move(serving)),
                               as_distribution(std::move(away)),
                               {sojourn, switching, most, longest});
      },
      Named{"arrival_rate", numbers(arrival_rate)}, Named{"service", service},
      Named{"vacation", vacation}, Named{"sojourn_cost", numbers(sojourn_cost)},
      Named{"switch_cost", numbers(switch_cost)}, Named{"max_limit", numbers(max_limit)},
      Named{"max_busy_period", numbers(max_busy_period)});
  py::array_t<std::int64_t> limit(shape);
  py::array_t<std::int64_t> threshold(shape);
  py::array_t<double> cost(shape);
  for (std::size_t i = 0; i < policies.size(); ++i) {
    limit.mutable_data()[i] = static_cast<std::int64_t>(policies[i].limit);
    threshold.mutable_data()[i] = static_cast<std::int64_t>(policies[i].threshold);
    cost.mutable_data()[i] = policies[i].cost;
  }
  py::dict table;
  table["limit"] = column<std::int64_t>(policies, &PolicyCandidate::limit);
  table["threshold"] = column<std::int64_t>(policies, &PolicyCandidate::threshold);
  table["stable"] = column<bool>(policies, &PolicyCandidate::stable);
  table["feasible"] = column<bool>(policies, &PolicyCandidate::feasible);
  table["mean_sojourn_time"] = column<double>(policies, &PolicyCandidate::mean_sojourn_time);
  table["switch_rate"] = column<double>(policies, &PolicyCandidate::switch_rate);
  table["mean_busy_period"] = column<double>(policies, &PolicyCandidate::mean_busy_period);
  table["cost"] = column<double>(policies, &PolicyCandidate::cost);
  return py::make_tuple(limit, threshold, cost, table);
}

}  // namespace

void bind_limited(py::module_ module) {
  module.def("characteristic_roots", roots).def("optimize_policy", optimize);
}

}  // namespace qcore::python
