#include "simulation/diagnosis.hpp"

#include <bit>
#include <numeric>

#include "runtime/checks.hpp"

namespace qcore::detail::simulation {
namespace {

/// The first sections are biased if they lie this many standard errors from the later ones.
constexpr double most_initial_bias = 4;
/// Slices are an eighth of a group. If neighbours correlate by this much and the correlation fades
/// exponentially, a group is nine relaxation times long, and its variance is a tenth too small.
constexpr double most_correlation = 0.5;
/// A number that varies by less than this share of itself is constant, but for rounding.
constexpr double least_variation = 1e-4;
/// With fewer, a slice has only a few customers, and the tests of the slices tell nothing.
constexpr double least_customers = 1000;

double mean_of(std::span<const double> values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

/// For each part, the means of runs of `length` slices, from slice `first` on.
std::vector<Vector> merged(const std::vector<Vector>& means, std::size_t first,
                           std::size_t length) {
  std::vector<Vector> all;
  for (const Vector& part : means) {
    all.emplace_back();
    for (std::size_t from = first; from + length <= part.size(); from += length) {
      all.back().push_back(mean_of(std::span(part).subspan(from, length)));
    }
  }
  return all;
}

struct Spread {
  explicit Spread(const std::vector<Vector>& runs) {
    for (const Vector& part : runs) mean += mean_of(part) / parts;
    const auto size = static_cast<double>(runs[0].size());
    for (const Vector& part : runs) {
      for (std::size_t i = 0; i < part.size(); ++i) {
        variance += (part[i] - mean) * (part[i] - mean) / (parts * size);
        if (i > 0) correlation += (part[i] - mean) * (part[i - 1] - mean) / (parts * (size - 1));
      }
    }
    variance += least_variation * least_variation * mean * mean;
    if (variance > 0) correlation /= variance;
  }

  double mean = 0;
  double variance = 0;
  double correlation = 0;  ///< of neighbours
};

/// In standard errors, how far one section of every part lies from those after it.
double bias_of(const std::vector<Vector>& means, std::size_t section) {
  const Spread later(merged(means, (section + 1) * slices_per_section, slices_per_section));
  double own = 0;
  for (const Vector& part : merged(means, 0, slices_per_section)) own += part[section] / parts;
  return later.variance > 0 ? std::abs(own - later.mean) / std::sqrt(later.variance / parts) : 0;
}

/// A cause must outlive its report, so there is one for each round number of customers.
const char* too_short(double needed) {
  static const std::vector<std::string> causes = [] {
    std::vector<std::string> all(24);
    for (std::size_t k = 0; k < all.size(); ++k) {
      const std::size_t decade = k / 2;
      all[k] =
          "the run is too short: its start still biases it, or its sections depend on one another. "
          "Try customers=" +
          to_text((k % 2 == 0 ? 1 : 3) * std::pow(10, decade)) +
          ". If the number present keeps growing, as plot() would show, there is no steady state";
    }
    return all;
  }();
  return causes[static_cast<std::size_t>(std::min(std::ceil(2 * std::log10(needed)), 23.0))]
      .c_str();
}

}  // namespace

Diagnosis diagnose(const std::vector<Vector>& means, double customers, double needed) {
  needed = std::max(needed, least_customers);
  std::size_t dropped = 0;
  while (dropped < sections_per_part / 2 && bias_of(means, dropped) > most_initial_bias) ++dropped;
  std::size_t groups = std::bit_floor(sections_per_part - dropped);
  const auto correlation = [&] {
    return Spread(merged(means, dropped * slices_per_section, sections_per_part / groups))
        .correlation;
  };
  while (groups > 2 && correlation() > most_correlation) groups /= 2;
  // One less the correlation of short slices grows with their length. The advice aims at three
  // times what would just pass, and goes no further than a short run can foresee.
  const double factor = std::clamp(1.5 / std::max(1 - correlation(), 0.0), 3.0, 100.0);
  const char* const cause = too_short(std::max({factor * customers, needed, 10 * least_customers}));
  if (correlation() > most_correlation)
    report_absolute_error(correlation(), most_correlation, cause);
  if (const double bias = bias_of(means, dropped); bias > most_initial_bias) {
    report_absolute_error(bias, most_initial_bias, cause);
  }
  if (customers < needed) report_relative_error(needed / customers, 1, cause);
  return {dropped, groups};
}

}  // namespace qcore::detail::simulation
