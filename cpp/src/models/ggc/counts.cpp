#include "models/ggc/counts.hpp"

namespace qcore::detail::ggc {

Count count_beyond(Vector weights, std::size_t skipped, std::optional<double> decay_rate) {
  const double highest = decay_rate ? infinity : static_cast<double>(weights.size() - 1 - skipped);
  TailedWindow law = geometric_law(StateWindow{0, std::move(weights)}.excess(skipped),
                                   decay_rate.value_or(infinity));
  return tailed_count([law = std::move(law)] { return law; }, {0, highest});
}

}  // namespace qcore::detail::ggc
