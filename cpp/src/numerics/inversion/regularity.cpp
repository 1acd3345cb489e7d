#include "numerics/inversion/regularity.hpp"

#include <algorithm>
#include <iterator>

namespace qcore::detail {

void Regularity::merge(const Regularity& other) {
  tolerance = std::max(tolerance, other.tolerance);
  for (const double period : other.periods) {
    if (std::ranges::find(periods, period) == periods.end()) periods.push_back(period);
  }
  if (other.tilted_periods) {
    tilted_periods = [own = std::move(tilted_periods), more = other.tilted_periods](double shift) {
      std::vector<double> all = more(shift);
      if (own) std::ranges::copy(own(shift), std::back_inserter(all));
      return all;
    };
  }
  resonates_strongly = resonates_strongly || other.resonates_strongly;
  cost += other.cost;
  if (!other.rough) return;
  if (!rough) {
    lattice = other.lattice;
  } else {
    // Each input still bunches on its own lattice.
    for (const std::optional<Lattice>& own : {lattice, other.lattice}) {
      if (own) merge({.periods = {own->span}, .cost = 0});
    }
    lattice = lattice && other.lattice ? common_lattice(*lattice, *other.lattice) : std::nullopt;
  }
  rough = true;
}

const char* Regularity::cause_of_failure() const {
  if (!rough) {
    return "Laplace inversion did not converge, as happens near a narrow peak; if an input is "
           "nearly constant, give it as Deterministic";
  }
  return "Laplace inversion did not converge near a jump, a kink or a narrow peak; it is exact if "
         "the inputs' times are rounded to one unit, such as a hundredth of their mean";
}

}  // namespace qcore::detail
