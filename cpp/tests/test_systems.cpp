// Simulation, networks, chains, bulk service and combined times, against closed forms.

#include <cmath>
#include <numbers>

#include <doctest/doctest.h>

#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

doctest::Approx near(double value, double tolerance = 1e-10) {
  return doctest::Approx(value).epsilon(tolerance).scale(0);
}

const Exponential unit({.mean = 1});

}  // namespace

TEST_CASE("a simulation's interval holds Erlang's formula") {
  const Simulation run =
      simulate(3.0, Station({.service = Gamma(1, 1), .servers = 4}), {.customers = 100'000});
  const auto [low, high] = run.confidence_interval(&Model::delay_probability, 0.999);
  CHECK(low < erlang_c(4, 3));
  CHECK(erlang_c(4, 3) < high);
}

TEST_CASE("the event engine serves classes, batches and retries") {
  const Station desk({.service = unit, .discipline = Discipline::preemptive});
  const Simulation run = simulate(ByClass<Traffic>::each({0.2, 0.3}), desk, {.customers = 100'000});
  CHECK(run.classes()[0].sojourn_time().mean() == near(1.25, 0.05));
  const Station oven(
      {.service = Deterministic(1), .max_batch = 4, .min_batch = 3, .batch_timeout = 0.5});
  const BulkMG1 exact({2, Deterministic(1), 4, 3, 0.5});
  CHECK(simulate(2, oven, {.customers = 100'000}).sojourn_time().ppf(0.9) ==
        near(exact.sojourn_time().ppf(0.9), 0.03));
  const Station line({.service = unit, .capacity = 1, .retries = Retries{.attempts = 2}});
  CHECK(simulate(1, line, {.customers = 100'000}).failure_probability() == near(0.5, 0.03));
}

TEST_CASE("a log is sized for its latency") {
  const Log log({0, 0, 0, 10}, {1});
  CHECK(min_servers(log, {.service_level = 0.9, .done_within = 2}) == 2);
  CHECK(log.grown(3).timestamps().size() == 12);
}

TEST_CASE("a closed cycle of equal stations has the throughput n / (n + m - 1)") {
  const Station station({.service = unit});
  const Network network({.stations = {station, station, station}, .population = 5});
  CHECK(network.throughput() == near(5.0 / 7));
  CHECK(simulate(network, {.customers = 50'000}).throughput() == near(5.0 / 7, 0.02));
}

TEST_CASE("a chain and a QBD give the single-server queue") {
  const auto chain = MarkovChain::explore(0, [](int n) {
    return std::vector<std::pair<int, double>>{{n + 1, n < 200 ? 0.5 : 0}, {n - 1, n > 0 ? 1 : 0}};
  });
  CHECK(chain.probabilities()[100] == near(std::ldexp(1.0, -101)));
  CHECK(chain.passage_time({0}, {{1, 1}}).mean() == near(2));
  CHECK(QBD({{{1}}, {{0}}, {{0.5}}}).level().mean() == near(1));
}

TEST_CASE("batches of two with exponential service leave a geometric line") {
  const BulkMG1 queue(
      {.arrival_rate = 0.75, .service = std::vector<Distribution>{unit, unit}, .max_batch = 2});
  // The ratio is 1/2, and the server is busy for 3/5 of the time.
  CHECK(queue.number_waiting().pmf(3) == near(0.6 / 16));
  CHECK(queue.waiting_time().sf(1) == near(0.6 * std::exp(-0.75), 1e-8));
  CHECK(queue.sojourn_time().moment(2) == near(2 * 0.6 / 0.5625 + 2 * 0.8 + 2));
  const BulkMG1 lossy(
      {.arrival_rate = 1, .service = unit, .max_batch = 2, .min_batch = 2, .waiting_room = 3});
  CHECK(lossy.sojourn_time().lst(1) == near(lossy.waiting_time().lst(1) / 2));
}

TEST_CASE("the high class of many servers waits an exponential time") {
  const PriorityMMc triage({{1, 3}, 1, 5});
  CHECK(triage.classes()[0].waiting_time().sf(0.5) == near(erlang_c(5, 4) * std::exp(-2.0), 1e-8));
}

TEST_CASE("sharing keeps the mean sojourn, with bursts too") {
  const BirthDeath queue(
      {.service_rates = {1, 1, 1}, .arrivals = MAP::modulated({0.5, 0.5}, {{-1, 1}, {2, -2}})});
  CHECK(queue.sojourn_time().mean() == near(2));
}

TEST_CASE("times combine, and any time is an input") {
  const Time sojourn = MG1({0.5, unit}).sojourn_time();
  CHECK((sojourn + 2 * unit).sf(2) == near(2 / std::numbers::e, 1e-7));
  CHECK((2 * sojourn + 1).mean() == near(5));
  CHECK(maximum(sojourn, sojourn).mean() == near(3, 1e-7));
  CHECK(minimum(Uniform(0, 1) + Uniform(0, 1), 1).mean() == near(5.0 / 6, 1e-7));
  CHECK(MG1({.arrival_rate = 0.5, .service = sojourn, .capacity = 3}).blocking_probability() ==
        near(0.25, 1e-7));
}

TEST_CASE("measurements keep their points") {
  const Histogram law = Histogram::from_quantiles({0.5, 0.9}, {1, 3}, 1.5);
  CHECK(law.cdf(3) == near(0.9));
  CHECK(law.mean() == near(1.5));
  CHECK(kaplan_meier({1, 2, 3, 4}, {true, false, true, false}).sf(3.5) == near(0.375));
}

TEST_CASE("busyness multiplies the mean of a Poisson number") {
  const MMc days({.arrival_rate = Schedule({0, 2}, {3}),
                  .service_rate = 1,
                  .servers = 2,
                  .patience = unit,
                  .busyness = Uniform(0.5, 2.5)});
  CHECK(days.number_in_system(1.0).mean() == near(4.5 * -std::expm1(-1.0), 1e-6));
  CHECK(days.summary_of_day().load == near(4.5, 1e-6));
}
