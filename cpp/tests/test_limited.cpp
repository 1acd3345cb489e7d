#include <doctest/doctest.h>

#include <cmath>
#include <complex>

#include "markov/state_reduction.hpp"
#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

const Exponential unit({.mean = 1});

MG1 limited(double rate, const Distribution& service, VisitRules rules,
            Whole capacity = unbounded) {
  return MG1({.arrival_rate = rate,
              .service = service,
              .capacity = capacity,
              .vacation = MultipleVacations(unit, rules)});
}

doctest::Approx near(double value) { return doctest::Approx(value).epsilon(1e-10).scale(0); }

}  // namespace

TEST_CASE("the characteristic roots solve their equation") {
  const auto roots = characteristic_roots(0.5, unit, Deterministic(20), 40);
  REQUIRE(roots.size() == 40);
  CHECK(roots[0] == 1.0);
  for (const std::complex<double> z : roots) {
    const std::complex<double> theta = 0.5 * (1.0 - z);
    CHECK(std::abs(std::pow(z * (1.0 + theta), 40) * std::exp(20.0 * theta) - 1.0) < 1e-12);
  }
  CHECK_THROWS_AS((void)characteristic_roots(0.9, unit, unit, 2), UnstableQueueError);
}

TEST_CASE("state reduction keeps the relative accuracy of a steep birth-death chain") {
  const auto law = detail::stationary_law(
      100, 1, 1, 1e-50, [](std::size_t n, std::size_t first, std::span<double> row) {
        if (n > 0) row[n - 1 - first] = 0.5;
        if (n < 99) row[n + 1 - first] = 0.005;
      });
  CHECK(law[0] == near(0.99));
  CHECK(law[99] == near(0.99e-198));
}

TEST_CASE("with a limit, a large buffer is like none") {
  const Gamma service(2.5, 0.4);
  const MG1 free = limited(0.6, service, {.threshold = 4, .limit = 7});
  const MG1 bounded = limited(0.6, service, {.threshold = 4, .limit = 7}, 200);
  CHECK(free.switch_rate() == near(bounded.switch_rate()));
  CHECK(free.number_in_system().var() == near(bounded.number_in_system().var()));
  CHECK(free.busy_period().moment(2) == near(bounded.busy_period().moment(2)));
  CHECK(free.waiting_time().mean() == near(bounded.waiting_time().mean()));
  CHECK(std::abs(free.waiting_time().sf(5) - bounded.waiting_time().sf(5)) < 1e-9);
}

TEST_CASE("with a limit and a heavy tail, the sojourn generates the number left behind") {
  const MG1 queue = limited(0.4, Pareto(3.5, 0.7), {.limit = 5});
  const Count number = queue.number_in_system();
  CHECK(queue.sojourn_time().lst(0.4e-3) == near(number.pgf(0.999)));
  CHECK(0.16 * queue.sojourn_time().moment(2) == near(number.moment(2) - number.mean()));
}

TEST_CASE("optimize_policy finds Babitsky's optimum") {
  const OptimalPolicy best = optimize_policy(
      0.3, Exponential({.rate = 3}), unit,
      {.sojourn_cost = 0.05, .switch_cost = 10, .max_limit = 8, .max_busy_period = 1.87});
  CHECK(best.limit == 8);
  CHECK(best.threshold == 4);
  CHECK(best.table.size() == 36);
}
