#include "distributions/counts/density_law.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t nodes = GaussRule::size;
/// A panel's width in log x times the steepness: for interpolation at the Gauss nodes, which has
/// degree 19, and for the Gauss rule itself, which has degree 39.
constexpr double for_interpolation = 7;
constexpr double for_quadrature = 17;
/// The same for an integrand with one peak, whose flanks need no relative accuracy.
constexpr double for_one_peak = 23;
/// Below this share of every scale in play, the law acts as one point: the error is its square.
constexpr double point_like = 3e-8;
/// The transform's panels reach this factor from the median on either side.
constexpr double transform_range = 1e40;
/// The same on the right for a tiny s. Much further out, a density would underflow.
constexpr double far_range = 1e140;
/// Panels keep eleven digits of a value above this, if it is this share of the value at Re s.
constexpr double least_transform = 1e-25;
constexpr double most_cancelled = 1e-4;

/// The time past which fewer than n arrivals cannot matter beside the rest of the law.
double crowded(double n, double rate, double median) {
  return std::min(poisson_reach(std::max(n, rate * median)), poisson_horizon(n) + 450) / rate;
}

}  // namespace

double DensityLaw::panel_end(double x, Integrand integrand, double stretch) const {
  const double y = integrand.rate * x;
  const std::optional<double> bend = integrand.centre > 0 ? curvature(x) : std::nullopt;
  const double own = bend ? *bend : steepness(x);
  if (bend) stretch = for_one_peak;
  // A Poisson term has the width 1 / sqrt(y) in log x, and curvatures add.
  double step = stretch / std::sqrt(own * own + 3.5 * 3.5 * (y + 9));
  if (bend && x < integrand.centre) {
    // The term x^k is less by exp(-k d) at a distance d from the centre, and the rule's relative
    // error is exp(-1600 / (k step)). For any k, their product is small if step <= 3 d.
    step = std::max(step, std::min(stretch / (own + 1), 0.75 * std::log(integrand.centre / x)));
  }
  double end = piece_end(x);
  // Terms that peak beyond an edge are steep at it, so panels shrink towards it.
  const std::span<const double> all = edges();
  const auto next = std::ranges::upper_bound(all, x);
  if (next != all.begin()) {
    step = std::min(step, std::max(stretch / (y + own), 0.66 * std::log(x / *(next - 1))));
  }
  if (next != all.end()) {
    const double count = std::min(integrand.count, poisson_horizon(integrand.rate * *next));
    step = std::min(step, std::max(stretch / (count + own), 0.4 * std::log(*next / x)));
    end = std::min(end, *next);
  }
  return std::max(std::min(end, x * std::exp(step)), std::nextafter(x, infinity));
}

std::vector<Interval> DensityLaw::cover(Interval range, Integrand integrand, double stretch) const {
  std::vector<Interval> panels;
  panels.reserve(32);
  for (double x = range.low; x < range.high; x = panels.back().high) {
    panels.push_back({x, std::min(panel_end(x, integrand, stretch), range.high)});
    if (panels.size() % 4096 == 0) check_interrupt();
  }
  return panels;
}

/// Left of this the law is lumped into a point. P(A = 0) is at least exp(-rate median) / 2, which
/// bounds the mass that may be misplaced.
double DensityLaw::left_end(double rate, double frequency) const {
  const double mass = std::max(1e-17 * std::exp(-rate * median_), 1e-307);
  const double near_zero = point_like * std::min(median_, 1 / (rate + frequency));
  return std::max({quantile(mass, Side::lower), near_zero, 1e-305});
}

double DensityLaw::right_end(double least_tail) const {
  const double high = support().high;
  return high < infinity ? high : std::min(quantile(least_tail, Side::upper), 1e305);
}

double DensityLaw::count_horizon(double /*count*/) const { return right_end(1e-320); }

/// The mean and the weight of one side of x, with the law weighted by T^bias.
std::pair<double, Extended> DensityLaw::lump(double x, Side side, std::size_t bias) const {
  const Extended weight = partial_moment(bias, x, side);
  if (!(weight > 0)) return {x, 0};
  const double mean = (partial_moment(bias + 1, x, side) / weight).value();
  return {side == Side::lower ? std::clamp(mean, 0.0, x) : std::max(mean, x), weight};
}

Vector DensityLaw::densities(const std::vector<Interval>& panels) const {
  const std::size_t count = panels.size() * nodes;
  Vector time(padded(count), median_);
  for (std::size_t i = 0; i < count; ++i) time[i] = panels[i / nodes].node(i % nodes);
  Vector values(time.size());
  std::ranges::transform(time, values.begin(), [](double x) { return std::log(x); });
  weigh(time, values);
  for (std::size_t i = 0; i < count; ++i) values[i] /= time[i];
  for (std::size_t p = 0; p < panels.size(); ++p) {
    const std::optional<GaussRule::Row> masses = node_masses(panels[p]);
    for (std::size_t i = 0; masses && i < nodes; ++i) {
      values[p * nodes + i] = (*masses)[i] / (gauss_rule().weight[i] * panels[p].half_width());
    }
  }
  return values;
}

/// The Gauss rule in log x, which suits a power law at either end.
Rule DensityLaw::log_rule(const std::vector<Interval>& panels) const {
  const GaussRule& gauss = gauss_rule();
  const std::size_t count = panels.size() * nodes;
  Rule rule;
  rule.time.reserve(padded(count) + 2);
  rule.weight.reserve(padded(count) + 2);
  rule.time.resize(padded(count));
  rule.weight.resize(padded(count), std::log(median_));
  Vector halves(panels.size());
  for (std::size_t p = 0; p < panels.size(); ++p) {
    halves[p] = std::log1p((panels[p].high - panels[p].low) / panels[p].low) / 2;
    const double log_low = std::log(panels[p].low);
    for (std::size_t i = 0; i < nodes; ++i) {
      rule.time[p * nodes + i] = halves[p] * (1 + gauss.node[i]);
      rule.weight[p * nodes + i] = log_low + rule.time[p * nodes + i];
    }
  }
  kernels().exp(rule.time.data(), rule.time.size());
  for (std::size_t p = 0; p < panels.size(); ++p) {
    for (std::size_t i = 0; i < nodes; ++i) rule.time[p * nodes + i] *= panels[p].low;
  }
  std::fill(rule.time.begin() + static_cast<std::ptrdiff_t>(count), rule.time.end(), median_);
  weigh(rule.time, rule.weight);
  for (std::size_t p = 0; p < panels.size(); ++p) {
    const std::optional<GaussRule::Row> masses = node_masses(panels[p]);
    for (std::size_t i = 0, at = p * nodes; i < nodes; ++i, ++at) {
      rule.weight[at] = masses ? (*masses)[i] : rule.weight[at] * (halves[p] * gauss.weight[i]);
      if (masses) rule.time[at] = panels[p].node(i);
    }
  }
  rule.time.resize(count);
  rule.weight.resize(count);
  return rule;
}

ArrivalCounts DensityLaw::direct_counts(double rate, std::size_t size, std::size_t bias) const {
  if (rate == 0) return {{1}};
  const auto n = static_cast<double>(size + bias);
  const double low = std::min(left_end(rate, 0), crowded(n, rate, median_));
  const double high = std::max(low, std::min(crowded(n, rate, median_), count_horizon(n)));
  const std::vector<Interval> panels =
      cover({low, high}, {rate, n, std::min(median_, 1 / rate)}, for_quadrature);
  Rule rule = log_rule(panels);
  const Extended total = bias == 0 ? 1 : moment(bias);
  for (std::size_t i = 0; bias > 0 && i < rule.time.size(); ++i) {
    rule.weight[i] = (rule.weight[i] * power(Extended(rule.time[i]), bias) / total).value();
  }
  const auto [left_time, left_weight] = lump(low, Side::lower, bias);
  const auto [right_time, right_weight] = lump(high, Side::upper, bias);
  rule.time.insert(rule.time.begin(), left_time);
  rule.weight.insert(rule.weight.begin(), (left_weight / total).value());
  if (right_weight > 0) rule.add(right_time, (right_weight / total).value());
  // A narrow law sees the rounding of its nodes. Its weights still sum to 1.
  const double scale = 1 / sum(rule.weight);
  for (double& weight : rule.weight) weight *= scale;
  return mixed_counts(rule, rate, size);
}

std::vector<Complex> DensityLaw::discounted_counts(double rate, Complex s, std::size_t size,
                                                   double floor) const {
  const auto n = static_cast<double>(size);
  const double damping = std::max(s.real(), 0.0);
  const double low = left_end(rate + damping, std::abs(s));
  double high = right_end(s.real() < 0 ? 1e-320 : std::max(floor, 1e-320));
  if (damping > 0) high = std::min(high, median_ - std::log(std::max(floor, 1e-40)) / damping);
  if (rate + s.real() > 0) {
    const double least_rate = std::min(rate, rate + s.real());
    high = std::min(high, crowded(n, least_rate, median_));
  }
  const std::vector<Interval> panels = cover({low, high}, {rate, n}, for_interpolation);
  const Vector values = densities(panels);
  const auto [left_time, left_weight] = lump(low, Side::lower, 0);
  const Complex left = left_weight.value() * std::exp(-s * left_time);
  Vector time{left_time};
  Vector real{left.real()};
  Vector imag{left.imag()};
  for (Vector* part : {&time, &real, &imag}) part->resize(1 + panels.size() * nodes);
  for (std::size_t p = 0; p < panels.size(); ++p) {
    const ComplexRow weights = filon_weights(panels[p], s);
    for (std::size_t i = 0, at = p * nodes; i < nodes; ++i, ++at) {
      time[at + 1] = panels[p].node(i);
      real[at + 1] = weights[i].real() * values[at];
      imag[at + 1] = weights[i].imag() * values[at];
    }
  }
  return mixed_counts(time, real, imag, rate, size, floor);
}

const PanelTransform& DensityLaw::panel_transform(Complex s) const {
  // The complement is about s times the mean, and the tail that is cut must be small beside it.
  const bool far = !is_light() && magnitude(s) * median_ < 1e-25;
  return panel_transforms_.get(far, [&] {
    // A light tail is followed to its end, which a line left of the axis weighs heavily.
    const double cut = is_light() ? 1e-305 : far ? 1 / far_range : 1e-45;
    const Interval range{
        std::max({quantile(1e-40, Side::lower), median_ / transform_range, 1e-305}),
        std::min(right_end(cut), median_ * (far ? far_range : transform_range))};
    const std::vector<Interval> panels = cover(range, {}, for_interpolation);
    const auto [left_time, left_weight] = lump(range.low, Side::lower, 0);
    return PanelTransform(
        panels, densities(panels),
        {left_weight.value(), left_time, partial_moment(0, range.high, Side::upper).value(),
         partial_moment(1, range.high, Side::upper).value()});
  });
}

Transform DensityLaw::transform(Complex s) const {
  if (s == 0.0) return {1, 0};
  if (s.real() < 0 && !is_light()) return divergent;
  const Transform result = panel_transform(s).at(s);
  if (!is_finite(result.value)) return divergent;
  // So small a value on the real axis comes from further left than the panels reach.
  if (s.imag() != 0 || result.value.real() >= 1e-10) return result;
  const double value = direct_counts(s.real(), 1, 0).mass[0];
  return {value, 1 - value};
}

Complex DensityLaw::log_transform(Complex s) const {
  const Complex plain = InputLaw::log_transform(s);
  if (s.real() < 0 || plain.real() > std::log(most_cancelled)) return plain;
  const double uncancelled = panel_transform(s).at(s.real()).value.real();
  const bool sound =
      plain.real() > std::log(std::max(most_cancelled * uncancelled, least_transform));
  return sound ? plain : log_transform_by_path(s);
}

Complex DensityLaw::transform_remainder(Complex s) const {
  if (s == 0.0) return 0;
  if (s.real() < 0 && !is_light()) return infinity;
  return panel_transform(s).remainder_at(s);
}

double DensityLaw::integrated_sf(double x, Side side) const {
  const Support range = support();
  if (x <= range.low) return side == Side::lower ? x : mean() - x;
  if (x >= range.high) return side == Side::lower ? mean() : 0;
  const double part = partial_moment(1, x, side).value();
  const double plateau = x * probability(x, Side::upper);
  return side == Side::lower ? part + plateau : std::max(part - plateau, 0.0);
}

double DensityLaw::damped_cdf(double rate, double x) const {
  const double low = left_end(rate, 0);
  if (x <= low) return probability_anywhere(x, Side::lower);
  const double high = std::min({x, right_end(negligible), low + 50 / rate});
  const Rule rule = log_rule(cover({low, high}, {rate, 0}, for_quadrature));
  const auto [left_time, left_weight] = lump(low, Side::lower, 0);
  double total = left_weight.value() * std::exp(-rate * left_time);
  for (std::size_t i = 0; i < rule.time.size(); ++i) {
    total += rule.weight[i] * std::exp(-rate * rule.time[i]);
  }
  return total;
}

double DensityLaw::density(double x) const {
  std::array<double, lanes> time{};
  std::array<double, lanes> value{};
  time.fill(std::max(x, 1e-307));
  value.fill(std::log(time[0]));
  weigh(time, value);
  return value[0] / time[0];
}

Extended DensityLaw::central_moment(std::size_t order) const {
  if (tail_index() < 8 || moment(2) > 1.1 * Extended(mean()) * mean()) {
    return InputLaw::central_moment(order);
  }
  const Interval range{left_end(0, 0), right_end(1e-60)};
  const Rule rule = log_rule(cover(range, {}, for_interpolation));
  const auto [left_time, left_weight] = lump(range.low, Side::lower, 0);
  double total = left_weight.value() * power(left_time / mean() - 1, order);
  for (std::size_t i = 0; i < rule.time.size(); ++i) {
    total += rule.weight[i] * power((rule.time[i] - mean()) / mean(), order);
  }
  return total * power(Extended(mean()), order);
}

Regularity DensityLaw::regularity() const {
  Regularity regularity = InputLaw::regularity();
  regularity.cost = 4000;
  return regularity;
}

}  // namespace qcore::detail
