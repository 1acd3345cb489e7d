#include "numerics/solve/roots.hpp"

#include <cmath>
#include <cstdint>

#include <boost/math/tools/toms748_solve.hpp>

#include "numerics/special/boost_policy.hpp"

namespace qcore::detail {

double find_crossing(const std::function<double(double)>& f, double low, double high, double f_low,
                     double f_high, double tolerance) {
  // An exact zero would stop the search, perhaps in the middle of a flat stretch.
  const auto off_zero = [](double value) { return value == 0 ? -1e-300 : value; };
  const auto narrow = [&](double a, double b) {
    return b - a <= tolerance * std::abs(b) || std::nextafter(a, b) >= b;
  };
  std::uintmax_t steps = 400;  // at worst four steps halve the bracket
  return from_boost("the search for a root", [&] {
    return math::tools::toms748_solve([&](double x) { return off_zero(f(x)); }, low, high, f_low,
                                      off_zero(f_high), narrow, steps, Policy())
        .second;
  });
}

}  // namespace qcore::detail
