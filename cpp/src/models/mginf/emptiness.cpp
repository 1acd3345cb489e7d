#include "models/mginf/emptiness.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// The table ends where p is within this share of its limit, and of its whole fall.
constexpr double spent = 1e-17;
constexpr double longest_time = 1e300;
/// The renewal function has a shorter table for this many time scales.
constexpr double early_span = 4096;
/// Up to this many edges h is fitted with a piece between each two.
constexpr std::size_t few_edges = 512;
constexpr std::size_t most_breakpoints = std::size_t{1} << 15;
/// Errors in p that a rough service time is allowed, for quadrature and for inversion.
constexpr double quadrature_allowance = 1e-11;
constexpr double inversion_allowance = empirical_tolerance / 20;
/// Below this h is about to underflow.
constexpr double least_fall = 1e-290;

double fall_noise(Interval /*interval*/) { return 1e-14; }

}  // namespace

Emptiness::Emptiness(double rate, Distribution service)
    : rate_(rate),
      service_(std::move(service)),
      load_(rate == 0 ? 0 : rate * law_of(service_).mean()),
      idle_(std::exp(-load_)) {
  if (load_ == infinity && law_of(service_).mean() < infinity) {
    refuse("arrival_rate", "small enough for the load to be a double", rate);
  }
}

double Emptiness::probability(double t) const {
  check_interrupt();  // a fit asks for thousands, and with many phases each is slow
  return std::exp(-rate_ * service().integrated_sf(t, Side::lower));
}

double Emptiness::fall(double t) const {
  const double tail = service().probability_anywhere(t, Side::upper);
  return tail == 0 ? 0 : tail * probability(t);
}

double Emptiness::excess(double t) const {
  if (load_ == infinity) return probability(t);
  return probability(t) * -std::expm1(-rate_ * service().integrated_sf(t, Side::upper));
}

bool Emptiness::is_rough() const { return service().edges().size() > few_edges; }

double Emptiness::time_scale() const { return std::min(service().mean(), 1 / rate_); }

double Emptiness::least_excess() const {
  return std::max(spent * idle_ * std::min(load_, 1.0), 1e-300);
}

/// They end at `horizon`, or once the excess is below `floor`.
Vector Emptiness::breakpoints(std::size_t most_edges, double horizon, double floor) const {
  const double high = std::min(service().support().high, horizon);
  Vector cuts{0, std::exp2(std::floor(std::log2(std::min(time_scale(), high))))};
  // In the heaviest tails h underflows first.
  const auto goes_on = [&](double t) {
    return t < high && excess(t) > floor && fall(t) > least_fall;
  };
  while (goes_on(cuts.back())) cuts.push_back(2 * cuts.back());
  cuts.back() = std::min(cuts.back(), high);
  const double end = cuts.back();
  const std::span<const double> edges = service().edges();
  const std::size_t stride = most_edges == 0 ? edges.size() : 1 + edges.size() / (most_edges + 1);
  for (std::size_t i = 0; i < edges.size() && edges[i] < end; i += stride) cuts.push_back(edges[i]);
  // No piece but the first may span more than an octave.
  for (double cut = cuts[1] / 2; !edges.empty() && cut > edges.front(); cut /= 2) {
    cuts.push_back(cut);
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

std::vector<Piece> Emptiness::fit_fall(std::span<const double> cuts) const {
  const double area = epsilon / 16 * time_scale();
  // Far out, errors are judged against the limit of p, since moments magnify them by its inverse.
  const auto negligible = [&](Interval interval) {
    const double share = interval.low < time_scale() ? 1 : std::max(spent * idle_, 1e-290);
    return share * area / (interval.high - interval.low);
  };
  return fit([&](double t) { return fall(t); }, cuts, {negligible, fall_noise});
}

/// Where h has a jump at every turn, the slope of a fit of p keeps the area of each piece.
std::vector<Piece> Emptiness::differentiate_excess(std::span<const double> cuts,
                                                   double tolerance) const {
  const double allowed = tolerance * std::min(load_, 1.0);
  std::vector<Piece> pieces =
      fit([&](double t) { return excess(t); }, cuts,
          {.negligible = [&](Interval /*interval*/) { return allowed / 4; }});
  for (Piece& piece : pieces) piece = {piece.derivative(-1 / rate_)};
  return pieces;
}

Emptiness::Table Emptiness::tabulate(double horizon) const {
  const Vector cuts = breakpoints(most_breakpoints, horizon, least_excess());
  Table made{is_rough() ? differentiate_excess(cuts, quadrature_allowance) : fit_fall(cuts), {}};
  // The fall over each piece is known, which checks the fit.
  const double whole = -std::expm1(-load_);
  double before = whole;
  double error = 0;
  for (const Piece& piece : made.fall) {
    made.excess.push_back(excess(piece.high()));
    const double fall = std::exchange(before, made.excess.back()) - made.excess.back();
    error = std::max(error, std::abs(rate_ * piece.width() * piece.mean() - fall));
  }
  report_relative_error(error / whole, recursion_tolerance,
                        "the service time's distribution is too rough to integrate");
  return made;
}

const Emptiness::Table& Emptiness::table() const {
  return table_.get([&] { return tabulate(longest_time); });
}

const std::vector<Piece>& Emptiness::fall_pieces() const {
  if (!is_rough() || service().regularity().tolerance < empirical_tolerance) return table().fall;
  return smoothed_.get([&] {
    return differentiate_excess(breakpoints(0, longest_time, least_excess()), inversion_allowance);
  });
}

/// Ferreira (2.1): R(t) = p(t) + lambda times the integral of p.
std::vector<Chebyshev> Emptiness::integrate_renewals(const Table& known) const {
  std::vector<Chebyshev> renewals;
  renewals.reserve(known.fall.size());
  Sum earlier;
  for (std::size_t i = 0; i < known.fall.size(); ++i) {
    Chebyshev p = known.fall[i].integral().scaled(-rate_);
    const double start = idle_ + known.excess[i] - p.at_high();
    p.add_line(start, start);
    Chebyshev count = p.integral().scaled(rate_);
    const double gained = count.at_high();
    count.add_line(earlier.value(), earlier.value());
    count += p;
    count.chop(epsilon / 8 * count.at_low());
    renewals.push_back(count);
    earlier += gained;
  }
  return renewals;
}

double Emptiness::renewal_function(double t) const {
  if (t <= service().support().low && service().probability_anywhere(0, Side::lower) == 0) return 1;
  // A heavy tail takes hundreds of octaves to be spent, which the usual times do not need.
  const double early = std::min(early_span * time_scale(), longest_time);
  const auto& renewals =
      t < early ? early_renewals_.get([&] { return integrate_renewals(tabulate(early)); })
                : renewals_.get([&] { return integrate_renewals(table()); });
  const Chebyshev& piece = renewals[locate(renewals, t)];
  if (t < piece.high()) return t == 0 ? 1 : std::max(piece(t), 1.0);
  return std::max(piece.at_high(), 1.0) + rate_ * idle_ * (t - piece.high());
}

/// h is P(S > t) exp(-load), whose moments are the service time's, plus a part that has the factor
/// 1 - exp(-load) / p. That factor is spent at the table's end, however heavy the tail is.
Extended Emptiness::fall_moment(std::size_t order) const {
  Extended total;
  if (load_ < infinity) {
    total = Extended::exp(-load_) * service().moment(order + 1) / static_cast<double>(order + 1);
  }
  const Table& known = table();
  for (std::size_t i = 0; i < known.fall.size(); ++i) {
    const Piece& piece = known.fall[i];
    const Chebyshev fallen = piece.integral().scaled(rate_);
    total += power_integral(piece.interval(), order, [&](Interval part) {
      GaussRule::Row row = piece.at_gauss_nodes(part);
      const GaussRule::Row gone = fallen.at_gauss_nodes(part);
      const double start = known.excess[i] + fallen.at_high();
      for (std::size_t j = 0; j < row.size() && idle_ > 0; ++j) {
        const double rest = std::max(start - gone[j], 0.0);
        row[j] *= rest / (rest + idle_);
      }
      return row;
    });
  }
  if (load_ < infinity) return total;
  // Otherwise p goes on as the power that it has reached, and may fall too slowly for this moment.
  const double end = known.fall.back().high();
  const double slope = rate_ * end * service().probability_anywhere(end, Side::upper);
  const double gap = slope - static_cast<double>(order);
  if (gap < 1e-14) return infinity;
  return total + known.excess.back() * power(Extended(end), order) * (slope / gap) / rate_;
}

PanelTransform Emptiness::transform_of(const std::vector<Piece>& pieces) const {
  std::vector<Interval> intervals;
  Vector values;
  const auto add = [&](const Piece& piece, Interval part) {
    intervals.push_back(part);
    const GaussRule::Row row = piece.at_gauss_nodes(part);
    values.insert(values.end(), row.begin(), row.end());
  };
  for (const Piece& piece : pieces) {
    // The transform's panels have a lower degree than the pieces.
    if (piece.size_from(GaussRule::size) <= 1e-13 * std::abs(piece.mean())) {
      add(piece, piece.interval());
      continue;
    }
    const double middle = piece.low() + piece.interval().half_width();
    add(piece, {piece.low(), middle});
    add(piece, {middle, piece.high()});
  }
  return PanelTransform(intervals, values, {.right_mass = excess(intervals.back().high) / rate_});
}

Transform Emptiness::fall_transform(Complex s) const {
  if (s.real() >= 0 || is_rough() || service().support().high < infinity) {
    return transform_.get([&] { return transform_of(fall_pieces()); }).at(s);
  }
  // At a low load the busy period's tail is little more than h, so it needs all of h's digits.
  const PanelTransform& whole = tail_transform_.get([&] {
    const auto negligible = [](Interval /*interval*/) { return least_fall; };
    std::vector<Piece> pieces =
        fit([&](double t) { return fall(t); }, breakpoints(most_breakpoints, longest_time, 0),
            {negligible, fall_noise});
    // The last pieces have no digits, and exp(-st) would magnify them.
    while (pieces.size() > 1 && fall(pieces.back().high()) < 1e15 * least_fall) pieces.pop_back();
    return transform_of(pieces);
  });
  return whole.at(s);
}

}  // namespace qcore::detail
