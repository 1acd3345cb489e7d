#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <stdexcept>

#include "qcore/qcore.hpp"

namespace {

using namespace qcore;

doctest::Approx near(double value, double tolerance = 1e-12) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

TEST_CASE("a survival function gives a distribution") {
  const Custom lomax({.sf = [](double t) { return std::pow(1 + t, -3); }});
  CHECK(lomax.mean() == near(0.5));
  CHECK(lomax.moment(2) == near(1));
  CHECK(std::isinf(lomax.moment(3)));
  CHECK(lomax.isf(1e-30) == near(1e10 - 1));
}

TEST_CASE("a function may fill whole arrays") {
  const auto hazard = [](std::span<const double> t, std::span<double> values) {
    for (std::size_t i = 0; i < t.size(); ++i) values[i] = 2 * t[i];
  };
  const Custom custom({.hazard = hazard, .atom = 0.25});
  const Mixture native({Deterministic(0), Weibull(2, 1)}, {1, 3});
  const auto blocking = [](const Distribution& service) {
    return MG1({.arrival_rate = 0.9, .service = service, .capacity = 50}).blocking_probability();
  };
  CHECK(custom.cdf(0) == near(0.25));
  CHECK(blocking(custom) == near(blocking(native), 1e-11));
}

TEST_CASE("a jump is an atom") {
  const Custom custom({.sf = [](double t) { return t < std::numbers::pi ? std::exp(-t) : 0; }});
  CHECK(custom.ppf(0.99) == near(std::numbers::pi, 1e-15));
  CHECK(custom.mean() == near(-std::expm1(-std::numbers::pi)));
}

TEST_CASE("what is no distribution is refused") {
  CHECK_THROWS_AS(Custom(CustomParameters{}), std::invalid_argument);
  CHECK_THROWS_WITH(Custom({.hazard = [](double t) { return 1 - t; }}),
                    doctest::Contains("hazard must be nonnegative"));
  CHECK_THROWS_WITH(Riccati(1, 1, 5), doctest::Contains("beta"));
}

TEST_CASE("Riccati service gives an exponential busy period") {
  const double pace = 1.22;
  for (const Distribution& service :
       {Riccati(1, 0.889, 0.22), Riccati(1, 0.889, [](double /*t*/) { return 0.22; })}) {
    const Time period = MGInf({.arrival_rate = 1, .service = service}).busy_period();
    CHECK(period.sf(2) ==
          near(-std::expm1(-0.889) * pace * std::exp(-2 * pace * std::exp(-0.889)), 1e-9));
  }
}

TEST_CASE("M/D/inf has closed forms") {
  const MGInf queue({.arrival_rate = 2, .service = Deterministic(1)});
  const double idle = std::exp(-2);
  CHECK(queue.load() == 2);
  CHECK(queue.number_in_system().pmf(0) == near(idle));
  CHECK(queue.number_in_system(0.5, 3).mean() == near(4));
  CHECK(queue.busy_period().cdf(1.5) == near(2 * idle));
  CHECK(queue.busy_cycle().mean() == near(0.5 / idle));
  CHECK(queue.renewal_function(4) == near(1 + 6 * idle));
  CHECK(queue.renewal_bounds(4).upper == near(idle + 8));
  CHECK(queue.renewal_asymptote().intercept == near(1 - 2 * idle));
}

TEST_CASE("a result outlives its model, and keeps its promise with atoms") {
  const AccuracyMonitor monitor;
  const Time period =
      MGInf({1, Mixture({Deterministic(1), Deterministic(3)}, {1, 1})}).busy_period();
  // It ends at 1 if the first service is short and nobody else has come.
  CHECK(period.cdf(1) == near(0.5 * std::exp(-1), 1e-8));
  CHECK(monitor.promise_kept());
}

}  // namespace
