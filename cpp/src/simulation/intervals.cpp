#include "simulation/intervals.hpp"

#include <bit>

#include "numerics/special/special.hpp"
#include "simulation/results.hpp"
#include "variables/rules.hpp"

namespace qcore::detail::simulation {
namespace {

/// The skewness of the estimate itself is 1 if a single group makes all the difference, and 0.7 if
/// two do. Past this, intervals covered less than nine times in ten.
constexpr double most_skewness = 0.6;
/// The same for a moment whose estimate has no variance, where what was not seen counts more.
constexpr double most_heavy_skewness = 0.05;

/// A statistic that varies by less than this share of itself is constant, but for rounding.
constexpr double least_variation_of_statistic = 1e-9;

bool is_negative(std::size_t row, std::size_t column) {
  return std::popcount(row & column) % 2 == 1;
}

/// Willink, "A confidence interval and test for the mean of an asymmetric distribution": the
/// quantile of Student's statistic, for an estimate with this skewness.
double skewed_quantile(double quantile, double skewness) {
  const double a = skewness / 6;
  return std::abs(a) < std::sqrt(epsilon) ? quantile
                                          : (std::cbrt(1 + 6 * a * (quantile - a)) - 1) / (2 * a);
}

}  // namespace

Simulation HalfSamples::half(const Simulation& whole, std::size_t index) const {
  const Results& results = Results::of(whole);
  Selection selection = results.selection();
  if (!selection.sections.empty()) throw std::invalid_argument("intervals cannot be nested");
  const std::size_t count = results.run().sections.size();
  for (std::size_t k = 0; k < count; ++k) {
    selection.sections.push_back(is_negative(index / 2 + 1, k * groups_ / count) ==
                                 (index % 2 == 1));
  }
  selection.doubts = doubts_;
  return results.with(std::move(selection));
}

std::pair<double, double> HalfSamples::interval(double whole, std::span<const double> halves,
                                                double confidence, bool warns) const {
  const double tail = tail_outside(confidence);
  if (!(tail > 0 && tail < 0.5)) refuse("confidence", "above 0 and below 1", confidence);
  if (std::isinf(whole) || std::isnan(whole)) return {whole, whole};
  const auto groups = static_cast<double>(groups_);
  Vector deviations(groups_);  // that each group alone would show, if the statistic were linear
  for (std::size_t row = 1; row < groups_; ++row) {
    const double contrast = (halves[2 * row - 2] - halves[2 * row - 1]) / 2;
    for (std::size_t g = 0; g < groups_; ++g)
      deviations[g] += is_negative(row, g) ? -contrast : contrast;
  }
  if (!std::ranges::all_of(deviations, [](double x) { return std::isfinite(x); })) {
    return {-infinity, infinity};
  }
  const double scale = std::max(std::ranges::max(deviations), -std::ranges::min(deviations));
  double squares = 0;
  double cubes = 0;
  for (const double deviation : deviations) {
    squares += scale > 0 ? power(deviation / scale, 2) : 0;
    cubes += scale > 0 ? power(deviation / scale, 3) : 0;
  }
  const bool varies = scale > least_variation_of_statistic * std::abs(whole);
  const double skewness = varies ? cubes / std::pow(squares, 1.5) : 0;
  if (warns) {
    report_absolute_error(!varies && doubts_->unseen && (whole == 0 || whole == 1) ? infinity : 0,
                          1,
                          "the run never saw this happen, so its interval says nothing; use more "
                          "customers, or a longer log");
  }
  if (warns && !is_log_) {
    const bool is_heavy = doubts_->heavy_moment && skewness > most_heavy_skewness;
    report_absolute_error(std::abs(skewness), is_heavy ? most_heavy_skewness : most_skewness,
                          "a few rare events decide this estimate, whose skewness that is, so its "
                          "interval may be too narrow; use more customers, or ask for a quantile");
  }
  const double error = scale * std::sqrt(squares / (groups * (groups - 1)));
  const double quantile = student_isf(groups - 1, tail);
  return {whole - skewed_quantile(quantile, skewness) * error,
          whole - skewed_quantile(-quantile, skewness) * error};
}

std::pair<double, double> HalfSamples::interval(
    const Simulation& whole, const std::function<double(const Simulation&)>& statistic,
    double confidence) const {
  Vector halves;
  for (std::size_t k = 0; k < size(); ++k) {
    halves.push_back(statistic(half(whole, k)));
    check_interrupt();
  }
  return interval(statistic(whole), halves, confidence, true);
}

}  // namespace qcore::detail::simulation
