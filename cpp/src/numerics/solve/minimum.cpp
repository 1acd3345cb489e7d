#include "numerics/solve/minimum.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#include <boost/math/tools/minima.hpp>

namespace qcore::detail {

double find_minimum(const std::function<double(double)>& f, double low, double high) {
  constexpr int bits = 14;  // a minimum is flat, so its value has twice as many
  std::uintmax_t steps = 60;
  return boost::math::tools::brent_find_minima(f, low, high, bits, steps).first;
}

Minimum unimodal_minimum(const std::function<double(double)>& f, const MinimumSearch& search) {
  Minimum best{search.start, f(search.start)};
  const auto beside = [&](double offset) {
    const double x = std::clamp(best.point + offset, search.low, search.high);
    return x == best.point ? best : Minimum{x, f(x)};
  };
  // The minimum lies between `ahead` and `behind`, which are in either order.
  double stride = search.stride;
  Minimum ahead = beside(stride);
  Minimum behind = best;
  if (!(ahead.value < best.value)) {
    stride = -stride;
    behind = std::exchange(ahead, beside(stride));
  }
  while (ahead.value < best.value) {
    behind = std::exchange(best, ahead);
    ahead = beside(stride *= 2);
  }
  while (std::abs(ahead.point - behind.point) > search.resolution) {
    if (std::abs(ahead.point - best.point) < std::abs(behind.point - best.point)) {
      std::swap(ahead, behind);
    }
    const Minimum inner = beside((2 - std::numbers::phi) * (ahead.point - best.point));
    if (inner.point == best.point) break;
    const double highest = std::max(ahead.value, behind.value);
    if (inner.value < best.value) {
      behind = std::exchange(best, inner);
    } else {
      ahead = inner;
    }
    if (highest - best.value < search.flatness) break;
  }
  return best;
}

}  // namespace qcore::detail
