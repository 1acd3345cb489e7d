#include "models/mginf/constant_service.hpp"

#include <cmath>

#include "numerics/solve/roots.hpp"
#include "numerics/special/special.hpp"

namespace qcore::detail {
namespace {

/// (e^x - 1) / x.
double relative_growth(double x) { return x == 0 ? 1 : std::expm1(x) / x; }

/// The root of L e^-L = rho e^-rho other than rho, found through d = L - rho = log(L / rho).
double decay_rate(double load) {
  if (load > 745) return 0;
  const auto shortfall = [&](double d) {
    return -std::log(load) - (d > 40 ? d - std::log(d) : std::log(relative_growth(d)));
  };
  if (load == 1) return 1;
  const double low = load < 1 ? 0 : -load - 1;
  const double high = load < 1 ? 2 - 2 * std::log(load) : 0;
  double d = 0;
  if (load < 1) {
    d = find_crossing(shortfall, low, high, shortfall(low), shortfall(high), epsilon);
    return load + d;
  }
  const auto mirrored = [&](double x) { return -shortfall(-x); };
  d = -find_crossing(mirrored, high, -low, mirrored(high), mirrored(-low), epsilon);
  // One step of L = kappa e^L takes the error of a large d out of a small L.
  return load * std::exp(-load) * std::exp(load * std::exp(d));
}

}  // namespace

ConstantService::ConstantService(double load, bool is_cycle)
    : load_(load), idle_(std::exp(-load)), decay_(decay_rate(load)), is_cycle_(is_cycle) {
  // The other roots lie about this much further left, so they die out within the table.
  const double gap = std::log(std::hypot(1.0, 7 / decay_));
  // The renewal equation u = lambda h * u gives each end from the earlier ones, with these weights.
  Vector weights;
  for (double j = 0; last_end() < 3 + 42 / gap && period_.upper.back() > 0; ++j) {
    weights.push_back(std::exp(-load * j) * gamma_p(j + 2, load));
    add_unit(weights);
  }
}

void ConstantService::add_unit(const Vector& weights) {
  const std::size_t known = period_.upper.size();
  double end = 0;
  for (std::size_t j = known; j-- > 0;) end += weights[j] * period_.upper[known - 1 - j];
  period_.upper.push_back(end);
  cycle_.upper.push_back(end + idle_ * cycle_.upper.back());
  for (Ends* ends : {&period_, &cycle_}) {
    // What the tail loses over the unit, and for the period its atom at 1.
    double lost = ends == &period_ && known == 1 ? idle_ : 0;
    double factor = 1;
    for (std::size_t j = 1; j <= known; ++j) {
      factor *= load_ * idle_ / static_cast<double>(j);
      lost += factor * ends->upper[known - j];
    }
    ends->lower.push_back(ends->lower.back() + lost);
  }
}

double ConstantService::within(const Ends& ends, double t, Side side) const {
  const auto k = static_cast<std::size_t>(t);  // the index of the end above t
  const double step = load_ * idle_ * (static_cast<double>(k + 1) - t);
  double ahead = 0;
  for (std::size_t j = k; j > 0; --j) {
    ahead = (ahead + ends.upper[k - j]) * step / static_cast<double>(j);
  }
  return side == Side::upper ? ends.upper[k] + ahead : ends.lower[k] - ahead;
}

double ConstantService::period_probability(double t, Side side) const {
  if (t < 1) return side == Side::upper ? 1 : 0;
  if (t < 2 && side == Side::lower) return idle_ * (1 + load_ * (t - 1));
  if (t < last_end()) return within(period_, t, side);
  const double exponent = -decay_ * (t - last_end());
  return side == Side::upper ? period_.upper.back() * std::exp(exponent)
                             : period_.lower.back() - period_.upper.back() * std::expm1(exponent);
}

double ConstantService::cycle_probability(double t, Side side) const {
  if (t < 1) return side == Side::upper ? 1 : 0;
  if (t < 2 && side == Side::lower) return idle_ * load_ * (t - 1);
  if (t < last_end()) return within(cycle_, t, side);
  if (side == Side::lower && load_ > 1) {
    return period_probability(t, side) - idle_ * cycle_probability(t - 1, Side::upper);
  }
  // A period that outlasts the table ends at the rate `decay_`, and then the idle time starts.
  const double later = t - last_end();
  const double late_idle = period_.upper.back() * load_ * later *
                           std::exp(-std::min(load_, decay_) * later) *
                           relative_growth(-std::abs(load_ - decay_) * later);
  if (side == Side::upper) return cycle_.upper.back() * std::exp(-load_ * later) + late_idle;
  return cycle_.lower.back() - cycle_.upper.back() * std::expm1(-load_ * later) - late_idle;
}

double ConstantService::probability(double t, Side side) const {
  t = std::min(t, 1e300);
  return is_cycle_ ? cycle_probability(t, side) : period_probability(t, side);
}

double ConstantService::density(double t) const {
  return load_ * idle_ * probability(t - 1, Side::upper);
}

}  // namespace qcore::detail
