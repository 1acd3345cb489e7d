// The models with a changing day, any arrivals or priorities, against closed forms.

#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

doctest::Approx near(double value, double tolerance = 1e-10) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

const Exponential unit({.mean = 1});

/// Poisson arrivals that no solver can tell from a modulated stream.
MAP disguised(double rate) { return MAP::modulated({rate, rate}, {{-1, 1}, {2, -2}}); }

}  // namespace

TEST_CASE("a day on which patience is as long as service has a Poisson number") {
  const Schedule calls({0, 1, 3}, {40, 10});
  const MMc day({.arrival_rate = calls, .service_rate = 1, .servers = 12, .patience = unit});
  const double at_one = 40 * (1 - std::exp(-1));
  CHECK(day.number_in_system(3).var() == near(10 + (at_one - 10) * std::exp(-2)));
  CHECK(day.summary_by_period()[0].mean_number_in_system == near(40 - at_one));
}

TEST_CASE("a roster meets its target") {
  const Schedule calls({0, 2, 4, 6}, {5, 20, 8});
  const Schedule staff = min_servers(calls, 1, {.service_level = 0.8, .within = 0.1});
  for (const Summary& period : MMc({calls, 1, staff}).summary_by_period(0.1)) {
    CHECK(period.service_level >= 0.8);
  }
}

TEST_CASE("every method of GGc meets a closed form") {
  const PhaseType two_phases({0.5, 0.5}, {{-3, 2}, {0.5, -1.5}});  // it is exponential
  CHECK(GGc({disguised(9), two_phases, 10}).waiting_time().mean() == near(erlang_c(10, 9)));
  CHECK(GGc({disguised(9), two_phases, 10, 10}).blocking_probability() == near(erlang_b(10, 9)));
  const Gamma general(2.5, 0.4);
  CHECK(GGc({disguised(0.8), general}).waiting_time().mean() == near(2.8, 1e-8));
  CHECK(GGc({disguised(0.8), general, 1, 9}).waiting_time().sf(2) ==
        near(MG1({0.8, general, 9}).waiting_time().sf(2), 1e-8));
  // Weibull's law of shape 1 is exponential, but is taken as a general one.
  CHECK(GGc({Weibull(1, 1.0 / 9), unit, 10}).delay_probability() == near(erlang_c(10, 9), 1e-8));
  CHECK(GGc({Weibull(1, 1.25), general}).waiting_time().mean() == near(2.8, 1e-8));
  // The wait is a random walk that rises with the chance 1 / 4, and falls otherwise.
  CHECK(GGc({Deterministic(2), Empirical({1, 1, 1, 3})}).waiting_time().sf(2) ==
        near(1.0 / 27, 1e-6));
  const GGc constant({190, Deterministic(1), 200});
  CHECK(constant.number_waiting().mean() == near(190 * constant.waiting_time().mean()));
}

TEST_CASE("a fit keeps the rate of a log, and a replay follows Lindley's recursion") {
  std::mt19937_64 generator(1);
  const std::vector<double> log = MAP::modulated({1, 9}, {{-1, 1}, {3, -3}}).rvs(2000, generator);
  CHECK(MAP::fit(log, 2).rate() == near(1999 / (log.back() - log.front()), 1e-6));
  CHECK(replay({0, 1, 2, 9}, {3, 3, 1, 1}).wait == std::vector<double>{0, 2, 4, 0});
  CHECK(PhaseType::fit(Lognormal(0, 1)).moment(3) == near(std::exp(4.5), 1e-8));
}

TEST_CASE("priority classes have Cobham's means, and the high one an exponential tail") {
  const PriorityMG1 queue({.arrival_rates = {0.2, 0.6}, .services = {unit, unit}});
  CHECK(queue.classes()[1].waiting_time().mean() == near(5));
  CHECK(queue.classes()[0].waiting_time().sf(40) == near(0.8 * std::exp(-32), 1e-6));
}

TEST_CASE("a setup adds its own time to an exponential queue") {
  const MG1 queue(
      {.arrival_rate = 0.5, .service = unit, .vacation = Setup(Exponential({.mean = 3}))});
  CHECK(queue.waiting_time().mean() == near(1 + 3));
}

TEST_CASE("a busy period on a lattice has its atoms") {
  const Mixture service({Deterministic(1), Deterministic(3)}, {1, 1});
  CHECK(MG1({0.2, service}).busy_period().cdf(2) ==
        near(std::exp(-0.2) / 2 + 0.05 * std::exp(-0.4), 1e-9));
}
