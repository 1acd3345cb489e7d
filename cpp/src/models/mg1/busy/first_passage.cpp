#include "models/mg1/busy/first_passage.hpp"

namespace qcore::detail {

FirstPassages::FirstPassages(std::size_t capacity, const Counts<Complex>& arrivals, Transform step)
    : capacity_(capacity), by_room_{step} {
  if (capacity == 1) return;
  const Complex none = arrivals.head[0];
  const std::vector<Complex> exceed = exceedances(arrivals, capacity - 1);
  std::size_t unchanged = 0;
  for (std::size_t room = 1; room < capacity && unchanged <= exceed.size(); ++room) {
    // What is lost to discounting before the next start with as many customers or fewer. As a sum
    // of complements it keeps its digits where the busy period is astronomically long.
    Complex loss = step.complement;
    Complex reached = 1;
    for (std::size_t k = 1; k < std::min(room, exceed.size()); ++k) {
      const Transform& above = by_room_[room - k];
      loss += exceed[k] * reached * above.complement;
      reached *= above.value;
      if (magnitude(reached) < negligible) break;
    }
    const Complex inverse = 1.0 / (none + loss);
    const Transform next =
        loss == 0.0 ? Transform{1, 0} : Transform{none * inverse, loss * inverse};
    const Transform& last = by_room_.back();
    const bool same =
        magnitude(next.value - last.value) <= epsilon * magnitude(next.value) &&
        magnitude(next.complement - last.complement) <= epsilon * magnitude(next.complement);
    unchanged = same ? unchanged + 1 : 0;
    by_room_.push_back(next);
    starts_.push_back(inverse);
    if (room % 1024 == 0) check_interrupt();
  }
}

}  // namespace qcore::detail
