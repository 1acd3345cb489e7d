#pragma once

// The times of one priority class, as delay busy periods of the classes above it (Conway, Maxwell
// and Miller, "Theory of Scheduling", chapter 8).
//
// A customer finds the work V that must be done before it, and waits until that and all higher
// work that comes meanwhile is done. With G the higher classes' busy period, the wait is
//
//     W(s) = V(sigma),  sigma = s + (their rate) (1 - G(s)),
//     V(x) = (idle x + lower(x)) / (x - higher(x) - own(x)),
//
// where each stream stands for its rate times one less the transform of its service. With
// preemption, the lower classes do not count, and the customer's own service joins V.

#include <memory>

#include "distributions/input_law.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// The customers of some classes together.
struct Stream {
  /// Those served per unit time, or zero if they bring no work.
  double rate = 0;
  std::shared_ptr<const InputLaw> service{};

  [[nodiscard]] double load() const { return rate > 0 ? rate * service->mean() : 0; }
};

/// The traffic that a stable class meets.
struct Traffic {
  Stream higher;
  Stream own;    ///< it has a service at any rate
  Stream lower;  ///< empty under preemption
  double slack;  ///< 1 less the load of `higher` and `own`
  double idle;   ///< 1 less the load of all three
};

/// Until service first starts.
[[nodiscard]] std::shared_ptr<const InvertedTime> class_wait(Traffic traffic);
/// Until it ends, if higher classes interrupt it.
[[nodiscard]] std::shared_ptr<const InvertedTime> preempted_sojourn(Traffic traffic);

}  // namespace qcore::detail
