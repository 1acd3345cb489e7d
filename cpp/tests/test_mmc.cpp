#include <cmath>

#include <doctest/doctest.h>

#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

doctest::Approx near(double value) { return doctest::Approx(value).epsilon(1e-11).scale(0); }

}  // namespace

TEST_CASE("Erlang's formulas follow the recursion") {
  for (const double load : {0.3, 9.0, 143.0, 700.0}) {
    double loss = 1;
    for (int servers = 1; loss > 1e-250; ++servers) {
      loss = load * loss / (servers + load * loss);
      CHECK(erlang_b(servers, load) == near(loss));
    }
  }
  CHECK(erlang_c(2, 1) == near(1.0 / 3));
  CHECK(erlang_c(10, 12) == 1);
}

TEST_CASE("M/M/3 is Gross and Harris's example") {
  const MMc queue({.arrival_rate = 6, .service_rate = 3, .servers = 3});
  CHECK(queue.number_in_system().pmf(0) == near(1.0 / 9));
  CHECK(queue.summary().empty_probability == near(1.0 / 9));
  CHECK(queue.number_waiting().mean() == near(8.0 / 9));
  CHECK(queue.waiting_time().cdf(0) == near(5.0 / 9));
  CHECK(queue.sojourn_time().mean() == near(13.0 / 27));
}

TEST_CASE("one server with a finite room is M/G/1/K") {
  const MMc queue({.arrival_rate = 1.2, .service_rate = 1, .servers = 1, .capacity = 9});
  const MG1 same({.arrival_rate = 1.2, .service = Exponential({.mean = 1}), .capacity = 9});
  CHECK(queue.blocking_probability() == near(same.blocking_probability()));
  CHECK(queue.number_in_system().kurtosis() == near(same.number_in_system().kurtosis()));
  CHECK(queue.waiting_time().skewness() == near(same.waiting_time().skewness()));
  CHECK(std::abs(queue.sojourn_time().sf(5) - same.sojourn_time().sf(5)) < 1e-9);
}

TEST_CASE("customers as patient as a service is long are Poisson in number") {
  // A Weibull law of shape 1 is exponential, but takes the quadrature.
  for (const Distribution& patience :
       {Distribution(Exponential({.mean = 1})), Distribution(Weibull(1, 1))}) {
    const MMc queue({.arrival_rate = 12, .service_rate = 1, .servers = 10, .patience = patience});
    CHECK(queue.number_in_system().var() == near(12));
    CHECK(queue.sojourn_time().moment(2) == near(2));
    CHECK(queue.sojourn_time().sf(1.5) == near(std::exp(-1.5)));
  }
}

TEST_CASE("a birth-death queue with equal servers is M/M/c") {
  const BirthDeath queue({.arrival_rate = 2.5, .service_rates = {1, 2, 3}});
  const MMc same({.arrival_rate = 2.5, .service_rate = 1, .servers = 3});
  CHECK(queue.load() == near(2.5));
  CHECK(queue.waiting_time().sf(4) == near(same.waiting_time().sf(4)));
  CHECK(queue.number_waiting().var() == near(same.number_waiting().var()));
}

TEST_CASE("the fewest servers") {
  CHECK(min_servers(100.0 / 30, 1.0 / 3, {.service_level = 0.8, .within = 1.0 / 3}) == 14);
  CHECK(min_servers(279, 1, {.blocking = 0.01, .waiting_room = 0}) == 302);
  CHECK(min_servers(279, 1, {.utilization = 0.9}) == 310);
  CHECK_THROWS_AS((void)min_servers(5, 1, {.service_level = 80, .within = 1}),
                  std::invalid_argument);
}
