#include "numerics/solve/whole_search.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// Past the largest table, each octave that is visited may cost an inversion. So the search goes
/// by the logarithm there.
constexpr auto far_number = static_cast<double>(max_table);
/// A secant beyond the trials multiplies the last by at least 1.02, lest it creep, and by at most
/// 4, since a large trial can take seconds.
constexpr double least_growth = 1.02;
constexpr double most_growth = 4;
/// Every so many trials within a bracket halve it, which bounds the cost of poor secants.
constexpr int trials_per_bisection = 4;

struct Trial {
  double number;
  double excess;
};

/// Where the line through two trials meets zero, if it falls.
std::optional<double> secant(Trial low, Trial high) {
  const double fall = low.excess - high.excess;
  if (!(fall > 0 && fall < infinity)) return {};
  return std::ceil(high.number + high.excess * (high.number - low.number) / fall);
}

double midpoint(double low, double high) {
  const bool is_wide = low > far_number && high > 4 * low;
  return std::floor(is_wide ? std::sqrt(low) * std::sqrt(high) : low / 2 + high / 2);
}

}  // namespace

double least_without_excess(const std::function<double(double)>& excess,
                            const WholeSearch& search) {
  const auto trial = [&](double number) { return Trial{number, excess(number)}; };
  // The answer lies above `low`, and once `high` has no excess, not above that.
  Trial low{search.least - 1, infinity};
  Trial high = trial(std::clamp(search.guess, search.least, search.most));
  for (double stride = search.stride; high.excess > 0;
       stride *= stride > far_number ? std::sqrt(stride) : 2) {
    if (high.number == search.most) return infinity;
    double next = high.number + stride;
    if (const auto aim = secant(low, high)) {
      next = std::clamp(*aim, std::ceil(least_growth * high.number), most_growth * high.number);
    }
    low = std::exchange(high, trial(std::min(next, search.most)));
  }
  for (double stride = search.stride; low.number < search.least && high.number > search.least;
       stride *= 2) {
    const Trial fewer = trial(std::max(high.number - stride, search.least));
    (fewer.excess > 0 ? low : high) = fewer;
  }
  for (int step = 1;; ++step) {
    double next = midpoint(low.number, high.number);
    if (!(low.number < next && next < high.number)) return high.number;
    if (const auto aim = secant(low, high); aim && step % trials_per_bisection != 0) {
      next = std::clamp(*aim, low.number + 1, high.number - 1);
    }
    const Trial inner = trial(next);
    (inner.excess > 0 ? low : high) = inner;
  }
}

double least_whole(const std::function<bool(double)>& is_enough, const WholeSearch& search) {
  return least_without_excess([&](double n) { return is_enough(n) ? -infinity : infinity; },
                              search);
}

}  // namespace qcore::detail
