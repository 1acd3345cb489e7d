// By parts, E[g(T)] = g(c) + the integral of g' P(T > x) above c - that of g' P(T <= x) below it.

#include "variables/integrated_time.hpp"

#include <cmath>

#include "numerics/quadrature/filon.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "numerics/quadrature/piecewise.hpp"

namespace qcore::detail {

IntegratedTime::Panel IntegratedTime::sample_on(Interval interval) const {
  check_interrupt();
  Panel panel{interval, {}, {}};
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    const double x = interval.node(i);
    panel.upper[i] = probability_anywhere(x, Side::upper);
    panel.lower[i] =
        panel.upper[i] < 0.5 ? 1 - panel.upper[i] : probability_anywhere(x, Side::lower);
  }
  return panel;
}

const std::vector<IntegratedTime::Panel>& IntegratedTime::panels() const {
  return panels_.get([&] {
    const Vector cuts = breakpoints();
    std::vector<Panel> made;
    for (std::size_t i = 1; i < cuts.size() && cuts[i - 1] < support().high; ++i) {
      made.push_back(sample_on({cuts[i - 1], cuts[i]}));
    }
    return made;
  });
}

Extended IntegratedTime::moment(std::size_t order) const {
  Extended total;
  Extended last;
  for (const Panel& panel : panels()) {
    if (panel.upper.front() == 0) break;
    last = power_integral(panel.interval, order - 1, [&](Interval part) {
      const bool whole = part.low == panel.interval.low && part.high == panel.interval.high;
      return whole ? panel.upper : sample_on(part).upper;
    });
    total += last;
  }
  if (support().high == infinity && order > 4 && !total.is_zero()) {
    report_relative_error((last / total).value(), recursion_tolerance,
                          "it arises as so high a moment rests on the farthest tail");
  }
  return total * static_cast<double>(order);
}

Extended IntegratedTime::moment_about(double centre, std::size_t order) const {
  Extended total;
  for (const Panel& panel : panels()) {
    const bool above = panel.interval.low >= centre;
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      const Extended weight = gauss_rule().weight[i] * (above ? panel.upper[i] : -panel.lower[i]);
      total += weight * panel.interval.half_width() *
               power(Extended(panel.interval.node(i) - centre), order - 1);
    }
  }
  return total * static_cast<double>(order);
}

Extended IntegratedTime::central_moment(std::size_t order) const {
  // Little cancels in the step from the nearest breakpoint to the mean.
  const double mean = moment(1).value();
  if (mean == infinity) return infinity;
  double centre = 0;
  for (const Panel& panel : panels()) {
    if (std::abs(panel.interval.high - mean) < std::abs(centre - mean))
      centre = panel.interval.high;
  }
  const auto about_centre = [&](std::size_t k) { return moment_about(centre, k); };
  return shifted_moment(about_centre, -about_centre(1), order).value;
}

Transform IntegratedTime::transform(Complex s) const {
  if (s == 0.0 || panels().empty()) return {1.0, 0.0};
  Transform result{std::exp(-s * panels().back().interval.high), 0.0};
  for (const Panel& panel : panels()) {
    const ComplexRow weights = filon_weights(panel.interval, s);
    for (std::size_t i = 0; i < GaussRule::size; ++i) {
      result.value += s * weights[i] * panel.lower[i];
      result.complement += s * weights[i] * panel.upper[i];
    }
  }
  return result;
}

}  // namespace qcore::detail
