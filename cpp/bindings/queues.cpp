#include "queues.hpp"

#include <algorithm>
#include <stdexcept>

#include "models/lockstep/group.hpp"

namespace qcore::python {
namespace {

/// The least and the greatest finite capacity.
std::pair<double, double> capacity_range(const Numbers& capacity) {
  std::pair<double, double> range{detail::infinity, 1};
  for (std::size_t i = 0, size = capacity.size(); i < size; ++i) {
    if (capacity[i] == detail::infinity) continue;
    range = {std::min(range.first, capacity[i]), std::max(range.second, capacity[i])};
  }
  return range;
}

}  // namespace

Grid<MG1> seated(const Queues& queues) {
  using detail::lanes;
  using Block = std::shared_ptr<const std::vector<MG1>>;
  const Grid<MG1>& models = queues.models;
  const std::size_t size = models.size();
  if (size < 2 || capacity_range(queues.capacity).first > detail::most_in_lanes) return models;
  const auto block = [models, size](std::size_t k) -> Block {
    std::vector<MG1> own = slice(models, k * lanes, std::min((k + 1) * lanes, size));
    detail::lockstep::seat_together(own);
    return std::make_shared<const std::vector<MG1>>(std::move(own));
  };
  const Grid<Block> blocks = with_memory(Grid<Block>({(size + lanes - 1) / lanes}, block));
  return {models.shape(), [blocks](std::size_t i) { return (*blocks[i / lanes])[i % lanes]; }};
}

std::size_t results_to_keep(const Queues& queues) {
  constexpr double table_entries = 1 << 24;
  const double longest = capacity_range(queues.capacity).second;
  return std::min(most_kept, static_cast<std::size_t>(table_entries / longest));
}

bool holds_at_extreme_rates(const Queues& queues, const std::function<void(const MG1&)>& check) {
  if (!queues.only_rates) return false;
  const Numbers& rates = *queues.only_rates;
  std::size_t least = 0;
  std::size_t greatest = 0;
  for (std::size_t i = 1, size = rates.size(); i < size; ++i) {
    if (rates[i] < rates[least]) least = i;
    if (rates[i] > rates[greatest]) greatest = i;
  }
  try {
    check(queues.models[least]);
    check(queues.models[greatest]);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

}  // namespace qcore::python
