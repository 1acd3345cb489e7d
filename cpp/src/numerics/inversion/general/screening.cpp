// By Cauchy's theorem, F(s) w(s) integrates to zero along a vertical line if both are analytic to
// its right. Here w is a Gaussian in log s, so each integral tests one scale, and the trapezoidal
// rule in log s gives them all from the same nodes. Singularities on the negative axis are then a
// quarter turn from the nodes, and the rule's error is at rounding level (Trefethen and Weideman,
// "The exponentially convergent trapezoidal rule"). One near the line leaves an error as large as
// its residue. So a sum that vanishes rules out both growth and oscillation at its scale.

#include "numerics/inversion/general/screening.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "numerics/inversion/sampling.hpp"
#include "numerics/sequences/sequences.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// The Gaussian's deviation, and the step in log s. The rule's error is about
/// exp(pi^2 / (2 deviation^2) - pi^2 / step), or 1e-18, which leaves room for multiple poles.
constexpr double gaussian_deviation = 0.6;
constexpr double log_step = 0.18;
/// The Gaussian falls to 1e-15 in this many steps.
constexpr std::size_t half_window = 28;
/// A second screen with this much finer steps clears what lies well left of the line. Any finer,
/// and it would clear damped oscillations that the shortest series does not reach.
constexpr std::size_t finer_density = 3;
/// Scales are about one deviation apart.
constexpr std::size_t scale_stride = 3;
/// A sum vanishes if it is below this share of its terms: a hundred roundings.
constexpr double vanishing_share = 2e-14;
/// About the sum of the terms' sizes for a function of size 1.
constexpr double unit_terms = 20;
/// A delay leaves a share near 1, and the errors of a numerical transform far less than this.
constexpr double delay_share = 1e-6;
/// The last scale, times the earliest time. The Gaussian's flank sees a residue of 1e-9 fifteen
/// times as far out, which is where the longest series ends.
constexpr double first_reach = 1e4;
/// The reach grows by this factor for as long as there are signs of something beyond it.
constexpr double reach_factor = 100;
constexpr double last_reach = 1e12;

/// The real points for `keeps_rising`. Each is four times the one before, and the last three span
/// what the Gaussians' flanks leave of the line.
constexpr std::size_t real_points = 8;

/// Whether some three terms in a row rise by nearly the factor that s does.
bool holds_rise(std::span<const double> terms, double rounding) {
  for (std::size_t k = 2; k < terms.size(); ++k) {
    const double before = std::abs(terms[k - 1]);
    if (std::abs(terms[k]) > std::max(rounding, 3 * before) &&
        before > 3 * std::abs(terms[k - 2])) {
      return true;
    }
  }
  return false;
}

/// A singularity far beyond s adds a term to s F(s) that grows like s or faster. It shows in the
/// steps between the values, or much sooner in how far those depart from a power law.
bool keeps_rising(std::span<const Complex> scaled) {
  std::array<double, real_points - 1> steps{};
  std::array<double, real_points - 3> departures{};
  for (std::size_t k = 0; k < steps.size(); ++k) steps[k] = (scaled[k + 1] - scaled[k]).real();
  for (std::size_t k = 0; k < departures.size(); ++k) {
    departures[k] = steps[k + 2] - steps[k + 1] * (steps[k + 1] / steps[k]);
  }
  const double rounding = vanishing_share * magnitude(scaled.back());
  return holds_rise(std::span(steps).last(departures.size()), rounding) ||
         holds_rise(departures, rounding);
}

/// (s - apex) F(s) at s = apex + offset, for each offset.
std::vector<Complex> scaled_values(const ComplexFunction& transform, double apex,
                                   std::span<const Complex> offsets) {
  std::vector<Complex> points(offsets.begin(), offsets.end());
  for (Complex& point : points) point += apex;
  std::vector<Complex> values = sample(transform, points);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] *= offsets[k];
  return values;
}

struct CauchySum {
  double value = 0;
  double terms = 0;  ///< the sum of their sizes
};

/// The Cauchy sums at ever larger scales.
class Screen {
 public:
  /// `density` divides the step.
  Screen(double apex, double least_scale, std::size_t density)
      : apex_(apex),
        log_least_(std::log(least_scale)),
        step_(log_step / static_cast<double>(density)),
        half_(half_window * density),
        stride_(scale_stride * density) {
    for (std::size_t k = 0; k <= 2 * half_; ++k) {
      const Complex deviations = Complex(log_offset(k), std::numbers::pi / 2) / gaussian_deviation;
      weights_.push_back(std::exp(-0.5 * deviations * deviations) * step_);
    }
  }

  /// Adds the scales up to `reach`. Returns whether there are signs of more beyond it.
  bool extend(const ComplexFunction& transform, double reach) {
    const auto last = static_cast<std::size_t>((std::log(reach) - log_least_) / step_);
    std::vector<Complex> offsets;
    for (std::size_t k = scaled_.size(); k <= last + 2 * half_; ++k) {
      offsets.emplace_back(0, height(k));
    }
    const double top = offsets.back().imag();
    for (int k = real_points; k-- > 0;) offsets.emplace_back(std::ldexp(top, -2 * k));
    const std::vector<Complex> values = scaled_values(transform, apex_, offsets);
    scaled_.insert(scaled_.end(), values.begin(), values.end() - real_points);
    for (std::size_t k = sums_.size() * stride_; k <= last; k += stride_) {
      sums_.push_back(sum_from(k));
      if (std::isfinite(sums_.back().terms)) largest_ = std::max(largest_, sums_.back().terms);
    }
    const auto is_delay = [&](const CauchySum& sum) {
      return !vanishes(sum) && sum.value > delay_share * sum.terms;
    };
    return std::ranges::any_of(std::span(sums_).last(2), is_delay) ||
           keeps_rising(std::span(values).last(real_points));
  }

  [[nodiscard]] std::optional<Scales> suspects() const {
    std::optional<Scales> range;
    for (std::size_t i = 0; i < sums_.size(); ++i) {
      if (vanishes(sums_[i])) continue;
      // The nearest sum can vanish by its phase, and the last ones answer for all that they see.
      const std::size_t centre = i * stride_ + half_;
      const std::size_t above = i + 2 < sums_.size() ? stride_ : half_;
      range = {range ? range->least : height(centre - stride_), height(centre + above)};
    }
    return range;
  }

 private:
  [[nodiscard]] double log_offset(std::size_t node) const {
    return step_ * (static_cast<double>(node) - static_cast<double>(half_));
  }
  [[nodiscard]] double height(std::size_t node) const {
    return std::exp(log_least_ + log_offset(node));
  }

  /// The sum over the window that starts at a node. The lower half of the line mirrors the upper.
  [[nodiscard]] CauchySum sum_from(std::size_t node) const {
    CauchySum sum;
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      const Complex term = weights_[k] * scaled_[node + k];
      sum.value += term.imag();
      sum.terms += magnitude(term);
    }
    return {std::abs(sum.value), sum.terms};
  }

  /// Where the transform has died away, the rule's error comes from its larger values elsewhere.
  [[nodiscard]] bool vanishes(const CauchySum& sum) const {
    return std::isfinite(sum.terms) &&
           sum.value <= vanishing_share * std::max(sum.terms, std::min(largest_, unit_terms));
  }

  double apex_;
  double log_least_;
  double step_;
  std::size_t half_;
  std::size_t stride_;
  std::vector<Complex> weights_;
  double largest_ = 0;
  std::vector<Complex> scaled_;
  std::vector<CauchySum> sums_;
};

}  // namespace

std::optional<Scales> suspect_scales(const ComplexFunction& transform, double shift,
                                     double earliest, double latest) {
  // The series' own line makes up for slower growth than 1 / latest.
  const double apex = shift + 0.5 / latest;
  Screen coarse(apex, 1 / latest, 1);
  double reach = first_reach;
  while (coarse.extend(transform, reach / earliest) && reach < last_reach) reach *= reach_factor;
  const std::optional<Scales> suspects = coarse.suspects();
  if (!suspects || suspects->most * earliest > reach) return suspects;
  Screen fine(apex, 1 / latest, finer_density);
  fine.extend(transform, 2 * suspects->most);
  return fine.suspects();
}

bool has_peak(const ComplexFunction& transform, double shift, double earliest, double latest) {
  // Over steps of 0.175 in log s, the 16th halved difference of a smooth modulus is about 1e-7, and
  // that at a pole is three times its residue. The first one is centred where the series ends.
  constexpr std::size_t order = 16;
  constexpr double ratio = 1.1912;
  constexpr double least_peak = 1e-4;
  std::vector<Complex> offsets;
  offsets.reserve(44);
  for (double y = 25 / latest; y * earliest < 5e4; y *= ratio) offsets.emplace_back(0, y);
  Vector moduli;
  moduli.reserve(offsets.size());
  for (const Complex value : scaled_values(transform, shift + 0.5 / latest, offsets)) {
    moduli.push_back(std::sqrt(std::norm(value)));
  }
  Vector differences = moduli;
  for (std::size_t round = 0; round < order; ++round) {
    for (std::size_t k = 0; k + 1 < differences.size(); ++k) {
      differences[k] = (differences[k + 1] - differences[k]) / 2;
    }
    differences.pop_back();
  }
  for (std::size_t k = 0; k < differences.size(); ++k) {
    const double size = std::ranges::max(std::span(moduli).subspan(k, order + 1));
    if (std::abs(differences[k]) > allowed_error(size, least_peak)) return true;
  }
  return false;
}

}  // namespace qcore::detail
