// Ferreira, "M|G|∞ queue busy cycle renewal function for some particular service time
// distributions", section 3A.
//
// Let phi(t) = exp(-lambda t - integral of beta), and let J(t) be its integral from t on, over that
// from 0 on. Then (3.2) is P(X > t) = (1 - e^-rho) phi / (lambda I (e^-rho + (1 - e^-rho) J)), with
// I the whole integral. Nothing cancels in this form.

#include <cmath>
#include <string>

#include "distributions/custom/cumulative_rate.hpp"
#include "distributions/custom/piecewise_law.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "qcore/custom.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

/// Past this load exp(-load) leaves no room below it for the tail.
constexpr double greatest_load = 500;
/// Within these, the law's times and its density lie where a function is sampled.
constexpr double least_value = 1e-100;
constexpr double greatest_rate = 1e100;

struct Family {
  double rate;
  double load;

  Family(double arrival_rate, double given_load) : rate(arrival_rate), load(given_load) {
    if (!(rate >= least_value && rate <= greatest_rate)) {
      refuse("arrival_rate", "from 1e-100 to 1e100", rate);
    }
    if (!(load >= least_value && load <= greatest_load)) refuse("load", "from 1e-100 to 500", load);
  }

  [[nodiscard]] double idle() const { return std::exp(-load); }
  [[nodiscard]] double busy() const { return -std::expm1(-load); }
  [[nodiscard]] double greatest_beta() const { return rate / std::expm1(load); }

  [[nodiscard]] std::string range() const {
    return "above -arrival_rate = " + to_text(-rate) +
           " and at most arrival_rate / (exp(load) - 1) = " + to_text(greatest_beta());
  }
};

/// (3.3), with the sign of its exponent put right.
Distribution constant_beta(const Family& family, double beta) {
  // The slack lets the bound itself pass, however the caller rounded it.
  const double top = family.greatest_beta();
  if (!(beta > -family.rate && beta <= top * (1 + 1e-9))) refuse("beta", family.range(), beta);
  const double growth = family.rate + std::min(beta, top);
  const double gap = (top - beta) / family.rate * family.busy();
  const double atom = beta < top * (1 - 4 * epsilon) ? gap : 0;
  // The law is logistic: `odds` is exp(growth t) / (exp(load) - 1).
  const auto odds = [&](double t) { return std::exp(growth * t - family.load) / family.busy(); };
  const auto sf = [&](double t) { return growth / family.rate / (1 + odds(t)); };
  const TimeFunction density = [&](double t) { return growth * sf(t) / (1 + 1 / odds(t)); };
  return distribution_of(sample_either(density, atom, sf, "beta"));
}

/// The mean of beta over [0, t] is H(t) / t - lambda.
void check_running_mean(const Family& family, const CumulativeRate& exponent) {
  const double top = family.rate + family.greatest_beta();
  for (const Chebyshev& piece : exponent.pieces()) {
    const GaussRule::Row values = piece.at_gauss_nodes(piece.interval());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double t = piece.interval().node(i);
      const double mean = values[i] / t;
      if (t < exponent.end() && !(mean >= -1e-9 * family.rate && mean <= top * (1 + 1e-9))) {
        refuse_at("the mean of beta over [0, t]", family.range(), mean - family.rate, t);
      }
    }
  }
  if (exponent.total() > 40 + family.load) return;
  if (exponent.failure()) refuse_at("beta", "finite", *exponent.failure(), exponent.end());
  refuse_at("the integral of arrival_rate + beta", "unbounded", exponent.total(), exponent.end());
}

Distribution varying_beta(const Family& family, const TimeFunction& beta) {
  const Sampler growth = [&](std::span<const double> time, std::span<double> values) {
    beta(time, values);
    for (double& value : values) value += family.rate;
  };
  const CumulativeRate exponent(growth, -infinity);
  check_running_mean(family, exponent);
  const auto phi = [&](double t) { return std::exp(-exponent(t)); };
  Vector cuts{0};
  for (const Chebyshev& piece : exponent.pieces()) cuts.push_back(piece.high());
  const std::vector<Piece> pieces = fit(phi, cuts, {});
  std::vector<Chebyshev> later;  // the integral of phi from t on, last piece first
  double whole = 0;
  for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) {
    whole += piece->mean() * piece->width();
    later.push_back(piece->integral().scaled(-1));
    later.back().add_line(whole, whole);
  }
  if (!(cuts.back() * std::exp(-exponent.total()) < 1e-12 * whole * family.idle())) {
    refuse("the integral of exp(-arrival_rate t - integral of beta)", "finite", infinity);
  }
  std::ranges::reverse(later);
  const TimeFunction sf = [&](double t) {
    const double rest = t < cuts.back() ? later[locate(later, t)](t) : 0;
    return family.busy() * phi(t) / (family.rate * (family.idle() * whole + family.busy() * rest));
  };
  return distribution_of(sample_sf(sf, "the survival function that beta gives"));
}

}  // namespace

Riccati::Riccati(double arrival_rate, double load, double beta)
    : Distribution(constant_beta({arrival_rate, load}, beta)) {}

Riccati::Riccati(double arrival_rate, double load, const TimeFunction& beta)
    : Distribution(varying_beta({arrival_rate, load}, beta)) {}

}  // namespace qcore
