#pragma once

// The least whole number that is enough, given that all greater ones are.

#include <functional>

namespace qcore::detail {

struct WholeSearch {
  double least;
  double most;
  /// The search strides away from here, so it asks about few numbers far from the answer.
  double guess = least;
  double stride = 1;  ///< the first
};

/// The least number whose `excess` is not positive, or infinity if there is none. Where excesses
/// are finite they should be about linear in the number, and secants then save most trials.
[[nodiscard]] double least_without_excess(const std::function<double(double)>& excess,
                                          const WholeSearch& search);

/// The same, for a caller that knows only whether a number is enough.
[[nodiscard]] double least_whole(const std::function<bool(double)>& is_enough,
                                 const WholeSearch& search);

}  // namespace qcore::detail
