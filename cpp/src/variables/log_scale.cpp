// A light tail of a queue is exponential in the end (Cramer and Lundberg; see Abate, Choudhury and
// Whitt, "Exponential approximations for tail probabilities in queues"). So past underflow its
// logarithm goes on as the straight line that it has become by then.

#include "variables/log_scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/special/logarithms.hpp"

namespace qcore::detail {
namespace {

/// The line is read where the tail has fallen to this. A density in units of 1e40 is still plain.
constexpr double last_level = 1e-250;
/// A logarithm may have this many times the absolute error that its argument may.
constexpr double log_allowance = tail_tolerance / inversion_tolerance;

const TimeLaw* as_time(const Law& law) { return dynamic_cast<const TimeLaw*>(&law); }

/// The logarithm at x, from the line through the last plain values. The error is infinite if the
/// tail is not known to keep to it.
Estimate along_line(const Law& law, const std::function<double(double)>& value, double x,
                    FarTail tail) {
  const Estimate lost{-infinity, infinity};
  ErrorReport report;
  const ErrorCapture capture(report);
  const double end = law.quantile(last_level, Side::upper);
  if (!(end <= x) || report.error > report.tolerance) return lost;
  const double quarter = (end - law.support().low) / 4;
  const double step = as_time(law) != nullptr ? quarter : std::floor(quarter);
  const std::array logs{std::log(value(end - 2 * step)), std::log(value(end - step)),
                        std::log(value(end))};
  const double slope = (logs[2] - logs[1]) / step;
  const double bend = std::abs(slope - (logs[1] - logs[0]) / step);
  if (!(bend < -slope / 100) || report.error > report.tolerance) return lost;
  // A heavier part would take over further out, and makes the transform diverge before the slope.
  if (tail == FarTail::by_transform && !is_finite(as_time(law)->transform(0.99 * slope).value)) {
    return lost;
  }
  return {logs[2] + slope * (x - end), bend * (x - end)};
}

/// Whether a value of zero at x is a gap or an end of the support, and no underflow.
bool is_exact_zero(const Law& law, double x) {
  const Support range = law.support();
  if (as_time(law) != nullptr && (x == range.low || x == range.high)) return true;
  ErrorReport dropped;
  const ErrorCapture capture(dropped);
  const double above = as_time(law) != nullptr ? x : x - 1;
  return std::min(law.probability_anywhere(x, Side::lower),
                  law.probability_anywhere(above, Side::upper)) > last_level;
}

}  // namespace

double checked_log(const Law& law, const std::function<double(double)>& value, double x,
                   FarTail tail) {
  const Probability found = Probability::of([&] { return std::max(value(x), 0.0); });
  const double plain = found.value;
  const bool is_noisy = found.absolute_error > least_plain;
  if (plain >= least_plain || std::isnan(plain) || is_noisy) {
    report_error(found.report);
    if (is_noisy && !(plain == 0 && found.report.truncation > 0 && is_exact_zero(law, x))) {
      report_relative_error(found.absolute_error / plain, log_allowance * found.tolerance(),
                            "the logarithm magnifies the absolute error of so small a value", x);
    }
    return std::log(plain);
  }
  if (plain == 0 && is_exact_zero(law, x)) return -infinity;
  const bool may_go_on = tail == FarTail::light || (tail == FarTail::by_transform && as_time(law));
  if (may_go_on && law.support().high == infinity) {
    if (const Estimate far = along_line(law, value, x, tail); far.error < infinity) {
      report_relative_error(far.error, tail_tolerance * -far.value,
                            "the logarithm is extrapolated from a tail that is not yet exponential",
                            x);
      return far.value;
    }
  }
  report_relative_error(infinity, tail_tolerance,
                        "the value underflows, and this law has no other way to its logarithm", x);
  return std::log(plain);
}

double log_probability_anywhere(const Law& law, double x, Side side) {
  const Support range = law.support();
  if (x < range.low && law.rounds_to_start(x)) x = range.low;
  if (x < range.low || x >= range.high) return std::log(law.probability_anywhere(x, side));
  return std::min(law.log_probability(x, side), 0.0);
}

double log_density_anywhere(const TimeLaw& law, double x) {
  const Support range = law.support();
  return x < range.low || x > range.high || x == infinity ? -infinity : law.log_density(x);
}

double Law::log_probability(double x, Side side) const {
  const auto plain = [&](double at) { return probability(at, side); };
  return checked_log(*this, plain, x, FarTail::by_transform);
}

double TimeLaw::log_density(double x) const {
  return checked_log(*this, [&](double at) { return density(at); }, x, FarTail::by_transform);
}

double CountLaw::log_mass(double n) const {
  return checked_log(*this, [&](double at) { return mass(at); }, n, FarTail::unknown);
}

}  // namespace qcore::detail
