#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "numerics/inversion/general/methods.hpp"
#include "numerics/inversion/rules.hpp"
#include "numerics/inversion/sampling.hpp"
#include "qcore/inversion.hpp"
#include "runtime/checks.hpp"
#include "runtime/context.hpp"

namespace qcore {
namespace detail {
namespace {

/// Past the last of each, rounding grows faster than the method gains.
constexpr std::array<std::size_t, 4> talbot_nodes = {26, 40, 56, 80};
constexpr std::array<std::size_t, 4> dehoog_orders = {20, 48, 112, 256};

constexpr const char* no_initial_value = "s times the transform has no clear limit as s grows";
constexpr const char* not_analytic = "the transform is not analytic in any right half-plane found";
constexpr const char* too_large =
    "the function is too large for a double, or the transform is not analytic";
constexpr const char* unresolved =
    "Laplace inversion did not converge, as happens near a kink, a jump or a narrow peak, after "
    "very many oscillations, or if the transform is noisy or the tolerance near rounding level";
constexpr const char* outgrown =
    "the function is far smaller there than the growth of its rightmost singularity, or of the "
    "abscissa, which magnifies rounding: invert the growing term apart, or lower the abscissa";
constexpr const char* unsuited =
    "this method does not suit the function, which may have a delay, a kink or many oscillations: "
    "try the method \"euler\"";

using Rule = std::function<Vector(std::span<const double> times, std::size_t order)>;

/// The values of `rule` at rising orders, each judged by its distance from `reference`. Two orders
/// of Talbot's or de Hoog's method can agree closely and both be wrong, so neither judges itself.
std::vector<Estimate> judged(const Rule& rule, std::span<const std::size_t> orders,
                             std::span<const double> times, std::span<const Estimate> reference,
                             double tolerance) {
  std::vector<Estimate> best(times.size(), {not_a_number, infinity});
  std::vector<std::size_t> pending(times.size());
  std::iota(pending.begin(), pending.end(), std::size_t{0});
  for (const std::size_t order : orders) {
    Vector at;
    for (const std::size_t i : pending) at.push_back(times[i]);
    const Vector values = rule(at, order);
    for (std::size_t k = 0; k < pending.size(); ++k) {
      const std::size_t i = pending[k];
      const double error = std::abs(values[k] - reference[i].value) + reference[i].error;
      if (error < best[i].error) best[i] = {values[k], error};
    }
    std::erase_if(pending, [&](std::size_t i) { return within(best[i], tolerance); });
  }
  return best;
}

const char* cause_of_miss(const Singularities& singularities, const Estimate& fourier, double t,
                          double tolerance) {
  if (!singularities.settled) return not_analytic;
  if (!std::isfinite(fourier.value)) return too_large;
  if (within(fourier, tolerance)) return unsuited;
  // Such an error would be small if the function were as large as its growth suggests.
  return std::log(fourier.error / tolerance) < singularities.shift * t ? outgrown : unresolved;
}

std::vector<Estimate> invert_positive(const ComplexFunction& transform, const Vector& times,
                                      InversionOptions options) {
  if (times.empty()) return {};
  const double tolerance = options.tolerance;
  const auto [earliest, latest] = std::ranges::minmax(times);
  const Singularities singularities =
      find_singularities(transform, earliest, latest, tolerance, options.abscissa);
  // As a reference, the series must leave most of the tolerance to the method that it judges.
  const double share = options.method == InversionMethod::euler ? 1 : 0.25;
  const FourierInverse fourier =
      fourier_inverse(transform, times, singularities, share * tolerance);

  std::vector<Estimate> estimates = fourier.estimates;
  if (options.method == InversionMethod::talbot) {
    const Rule rule = [&](std::span<const double> at, std::size_t nodes) {
      return talbot_inverse(transform, at, singularities.shift, nodes);
    };
    estimates = judged(rule, talbot_nodes, times, fourier.estimates, tolerance);
  } else if (options.method == InversionMethod::dehoog) {
    const Rule rule = [&](std::span<const double> at, std::size_t order) {
      return dehoog_inverse(transform, at, fourier.lines, order);
    };
    estimates = judged(rule, dehoog_orders, times, fourier.estimates, tolerance);
  }

  for (std::size_t i = 0; i < times.size(); ++i) {
    Estimate& estimate = estimates[i];
    if (!singularities.settled || !std::isfinite(estimate.value + estimate.error)) {
      estimate.error = infinity;
    }
    report_absolute_error(
        estimate.error, allowed_error(estimate.value, tolerance),
        cause_of_miss(singularities, fourier.estimates[i], times[i], share * tolerance), times[i]);
  }
  return estimates;
}

}  // namespace
}  // namespace detail

std::vector<Estimate> invert_laplace(const ComplexFunction& transform, std::span<const double> t,
                                     InversionOptions options) {
  using namespace detail;
  check_positive("tolerance", options.tolerance);
  if (options.abscissa && !(*options.abscissa < 1e280)) {
    refuse("abscissa", "a number below 1e280", *options.abscissa);
  }
  check_all(t, check_inversion_time);
  Vector positive(t.begin(), t.end());
  std::erase(positive, 0.0);
  const std::vector<Estimate> later = invert_positive(transform, positive, options);
  Estimate start;
  if (later.size() < t.size()) {
    start = initial_value(transform, options.abscissa.value_or(0), options.tolerance);
    report_absolute_error(start.error, allowed_error(start.value, options.tolerance),
                          no_initial_value);
  }
  std::vector<Estimate> estimates;
  estimates.reserve(t.size());
  auto next = later.begin();
  for (const double time : t) estimates.push_back(time == 0 ? start : *next++);
  return estimates;
}

Estimate invert_laplace(const ComplexFunction& transform, double t, InversionOptions options) {
  return invert_laplace(transform, std::span(&t, 1), options)[0];
}

}  // namespace qcore
