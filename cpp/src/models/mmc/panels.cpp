#include "models/mmc/panels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "numerics/quadrature/chebyshev.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "numerics/solve/minimum.hpp"

namespace qcore::detail::mmc {
namespace {

/// Over a panel f changes by at most this. A polynomial of degree 19 then matches exp(f) to 1e-11,
/// and the Gauss rule, whose error is about the square of that, has every digit.
constexpr double steepest_change = 12;
/// For the last Chebyshev coefficients of a function on a panel, by the same argument.
constexpr double smooth_enough = 1e-10;
/// A law that is still rough after this many splits for its sake is taken as it is.
constexpr std::size_t most_splits = 100'000;

/// A time at which a concave f is within about 1 of its greatest value.
double near_peak(const std::function<double(double)>& f, double scale, double farthest) {
  const Minimum peak = unimodal_minimum(
      [&](double t) { return -f(t); },
      {.start = 0, .stride = scale, .low = 0, .high = 4 * farthest, .flatness = 1});
  if (peak.point > 2 * farthest) {
    throw std::invalid_argument(
        "patience is too long for this load: waits would last for more than 1e13 services, which "
        "double precision cannot resolve");
  }
  return peak.point;
}

class Splitter {
 public:
  Splitter(const std::function<double(double)>& f, const Queue& queue, double depth)
      : f_(f), queue_(queue), law_(*queue.patience) {
    scale_ = 1 / (queue.full_rate() + queue.arrival_rate);
    made_.peak = near_peak(f, scale_, 1e13 / queue.full_rate());
    made_.top = f(made_.peak);
    bottom_ = made_.top - depth;
    const PatienceAt early = patience_at(queue, scale_);
    early_area_ = std::min(early.gone * scale_, early.held);
  }

  Panels run() && {
    double reach = scale_;
    while (f_(made_.peak + reach) > bottom_) reach *= 2;
    const double end = made_.peak + reach;
    Vector fixed{made_.peak, end};
    for (const double edge : law_.edges()) {
      if (edge < end) fixed.push_back(edge);
    }
    std::ranges::sort(fixed);
    made_.cuts = {0};
    double at_low = f_(0);
    double low = 0;
    for (const double high : fixed) {
      if (high == low) continue;
      const double at_high = f_(high);
      cover({std::exchange(low, high), high}, std::exchange(at_low, at_high), at_high);
    }
    return std::move(made_);
  }

 private:
  void cover(Interval panel, double at_low, double at_high) {
    const bool is_deep = std::max(at_low, at_high) < bottom_;
    if (is_deep && panel.low >= made_.peak) return;
    check_interrupt();
    const double middle = panel.low + panel.half_width();
    const bool can_split = panel.half_width() > 16 * epsilon * panel.high && panel.high > 1e-300;
    const bool is_steep = !is_deep && std::abs(at_high - at_low) > steepest_change;
    if (!can_split || (!is_steep && is_smooth(panel, is_deep, at_low, at_high))) {
      made_.cuts.push_back(panel.high);
      return;
    }
    const double at_middle = f_(middle);
    cover({panel.low, middle}, at_low, at_middle);
    cover({middle, panel.high}, at_middle, at_high);
  }

  bool is_smooth(Interval panel, bool is_deep, double at_low, double at_high) {
    const double error = patience_error(panel);
    if (error > smooth_enough && ++splits_ < most_splits) return false;
    if (error > smooth_enough) {
      report_absolute_error(error, inversion_tolerance, "the patience is too rough to integrate");
    }
    // With no bound on the room, f bends only where the patience changes.
    const double bend = (queue_.arrival_rate + queue_.full_rate()) * 2 * panel.half_width();
    if (is_deep || bend < 0.1 || (error == 0 && !queue_.is_finite())) return true;
    const double top = std::max(at_low, at_high);
    const double noise = 16 * epsilon * (std::abs(top) + queue_.full_rate() * panel.high);
    return error_of(panel, [&](double x) { return std::exp(f_(x) - top); }) < smooth_enough + noise;
  }

  /// The relative error of a polynomial for the smaller of the patience's two probabilities.
  double patience_error(Interval panel) const {
    const double last = std::nextafter(panel.high, 0.0);
    const Side side =
        law_.probability_anywhere(last, Side::lower) < 0.5 ? Side::lower : Side::upper;
    const auto chance = [&](double x) { return law_.probability_anywhere(x, side); };
    const double at_low = chance(panel.low);
    const Probability high = Probability::of([&] { return chance(last); });
    const double at_high = high.value;
    const double largest = std::max(at_low, at_high);
    if (at_low == at_high || largest < 1e-300) return 0;
    // A singularity at zero is left once the panel around it holds too little to matter.
    const double change = std::abs(at_high - at_low);
    if (panel.low == 0 && change * panel.high < 1e-14 * early_area_) return epsilon;
    const double noise =
        4 * change * (epsilon * panel.high / panel.half_width()) + high.absolute_error;
    return std::max((error_of(panel, chance) - noise) / largest, epsilon);
  }

  template <class Function>
  static double error_of(Interval panel, const Function& function) {
    std::array<double, Chebyshev::points> values{};
    Chebyshev::nodes(panel, values);
    for (double& value : values) value = function(value);
    return Chebyshev(panel, values).size_from(GaussRule::size);
  }

  const std::function<double(double)>& f_;
  const Queue& queue_;
  const InputLaw& law_;
  double scale_;       ///< the mean time between events
  double early_area_;  ///< the lesser area under the patience's two probabilities up to `scale_`
  double bottom_;
  std::size_t splits_ = 0;
  Panels made_{};
};

}  // namespace

Panels panels_for(const std::function<double(double)>& f, const Queue& queue, double depth) {
  return Splitter(f, queue, depth).run();
}

PatienceAt patience_at(const Queue& queue, double x) {
  if (queue.patience_rate > 0) {
    const double gone = -std::expm1(-queue.patience_rate * x);
    return {gone, gone < 0.5 ? 1 - gone : std::exp(-queue.patience_rate * x),
            gone / queue.patience_rate};
  }
  const InputLaw& law = *queue.patience;
  const double gone = law.probability_anywhere(x, Side::lower);
  return {gone, gone < 0.9 ? 1 - gone : law.probability_anywhere(x, Side::upper),
          x > 0 ? law.integrated_sf(x, Side::lower) : 0};
}

}  // namespace qcore::detail::mmc
