// Sweeps of the long-run rates, which share vector lanes or passes of the recursion.

#include <numeric>

#include "models/mg1/steady/flow_batches.hpp"
#include "numerics/simd/kernels.hpp"
#include "queues.hpp"

namespace qcore::python {
namespace {

/// Whether the capacity varies, and only along axes of its own.
bool has_capacity_axes(const Queues& queues) {
  const std::size_t capacities = queues.capacity.size();
  return capacities > 1 && capacities * size_of(queues.other_shape) == queues.parameters.size();
}

/// Call from a handler. The solvers take many models at once and do not say which one failed, so
/// this finds it, to name it.
[[noreturn]] void rethrow_for(const Grid<MG1Parameters>& models,
                              std::span<const std::size_t> positions) {
  for (const std::size_t i : positions) {
    try {
      detail::check_interrupt();
      (void)detail::solve_flows(models[i]);
    } catch (...) {
      rethrow_at(models.shape(), i);
    }
  }
  throw;
}

void sweep_models(const Queues& queues, double Flows::* flow, double* out) {
  const Grid<MG1Parameters>& models = queues.parameters;
  const auto block = [&](std::size_t from, std::size_t to) {
    std::array<Flows, longest_range> room;  // NOLINT(*-member-init): the solvers fill what is read
    const std::span flows(room.data(), to - from);
    if (queues.only_rates) {
      detail::solve_rates(models[from], {queues.only_rates->stored() + from, to - from}, flows);
    } else {
      detail::solve_flows(slice(models, from, to), flows);
    }
    for (std::size_t i = from; i < to; ++i) out[i] = flows[i - from].*flow;
  };
  const auto alone = [&](std::size_t i) { out[i] = detail::solve_flows(models[i]).*flow; };
  for_blocks(models.shape(), detail::lanes, block, alone);
}

void sweep_capacities(const Queues& queues, double Flows::* flow, double* out) {
  const Shape& shape = queues.parameters.shape();
  const Indexer of_capacity(shape, shape, queues.capacity.shape(), true);
  const Indexer of_other(shape, shape, queues.capacity.shape(), false);
  std::vector<std::size_t> order(queues.capacity.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) { return queues.capacity[k]; });
  std::vector<double> capacities(order.size());
  std::ranges::transform(order, capacities.begin(),
                         [&](std::size_t k) { return queues.capacity[k]; });
  for_ranges(size_of(queues.other_shape), 1, [&](std::size_t from, std::size_t to) {
    std::vector<Flows> flows(order.size());
    std::vector<std::size_t> positions(order.size());
    for (std::size_t i = from; i < to; ++i) {
      for (std::size_t k = 0; k < order.size(); ++k)
        positions[k] = of_other(i) + of_capacity(order[k]);
      try {
        detail::solve_capacities(queues.parameters[positions[0]], capacities, flows);
      } catch (...) {
        rethrow_for(queues.parameters, positions);
      }
      for (std::size_t k = 0; k < order.size(); ++k) out[positions[k]] = flows[k].*flow;
    }
  });
}

}  // namespace

py::object flow_of(const Queues& queues, double Flows::* flow) {
  if (const MG1Parameters* model = queues.parameters.scalar()) {
    return py::float_(compute([&] { return detail::solve_flows(*model); }).*flow);
  }
  if (flow == &Flows::utilization || flow == &Flows::throughput) {
    const auto what =
        flow == &Flows::throughput ? detail::MeanOf::throughput : detail::MeanOf::in_service;
    if (py::object means = closed_form_means(queues, what)) return means;
  }
  py::array_t<double> result(queues.parameters.shape());
  double* const out = result.mutable_data();
  if (queues.parameters.size() == 0) return result;
  run([&] {
    has_capacity_axes(queues) ? sweep_capacities(queues, flow, out)
                              : sweep_models(queues, flow, out);
  });
  return result;
}

}  // namespace qcore::python
