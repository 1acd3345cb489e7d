#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <thread>
#include <vector>

#include "qcore/qcore.hpp"

using namespace qcore;

namespace {

bool close(double value, double expected, double tolerance = 1e-11) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

std::vector<Distribution> families() {
  std::vector<double> samples;
  for (int k = 1; k <= 300; ++k) samples.push_back(-std::log(k / 301.0));
  return {Erlang(3, {.mean = 1}),
          Deterministic(1),
          Uniform(0.2, 1.8),
          Gamma::from_moments(1, 2),
          Weibull::from_moments(1, 0.7),
          Lognormal::from_moments(1, 1),
          Pareto(4.5, 0.8),
          HyperExponential({0.8, 0.2}, {1.6, 0.4}),
          PhaseType({0.3, 0.6}, {{-3, 2}, {0.5, -2}}),
          Empirical(samples),
          Mixture({Deterministic(0), Gamma(2, 1)}, {1, 1})};
}

}  // namespace

TEST_CASE("M/M/1/K has its closed forms, in a batch and alone") {
  std::vector<MG1> queues;
  for (const double rate : {1e-3, 0.5, 0.95, 2.0, 900.0}) {
    for (const int capacity : {1, 2, 7, 50, 129}) {
      queues.emplace_back(MG1Parameters{rate, Exponential({.mean = 1}), capacity});
    }
  }
  const std::vector<Flows> all = flows(queues);
  for (std::size_t i = 0; i < queues.size(); ++i) {
    const double inverse = 1 / queues[i].load();
    const double capacity = queues[i].parameters().capacity.value();
    const double expected = (1 - inverse) / (1 - std::pow(inverse, capacity + 1));
    CHECK(close(all[i].blocking_probability, expected));
    CHECK(all[i].blocking_probability == queues[i].blocking_probability());
    CHECK(close(queues[i].number_in_system().pmf(capacity), expected));
  }
}

TEST_CASE("every family obeys Little's law and flow balance under every policy") {
  for (const Distribution& law : families()) {
    const std::vector<std::optional<Vacation>> policies{std::nullopt, SingleVacation(law),
                                                        MultipleVacations(law, {.threshold = 3})};
    for (const std::optional<Vacation>& vacation : policies) {
      for (const Whole capacity : {Whole(12), unbounded}) {
        const MG1 queue({0.3, law, capacity, {{1, 0.5}, {3, 0.5}}, vacation});
        const double throughput = queue.throughput();
        CHECK(close(throughput * queue.sojourn_time().mean(), queue.number_in_system().mean()));
        CHECK(close(throughput * queue.waiting_time().mean(), queue.number_waiting().mean()));
        CHECK(close(queue.switch_rate() * queue.busy_period().mean(), queue.utilization()));
        CHECK(close(queue.switch_rate() * queue.served_per_visit().mean(), throughput));
      }
    }
  }
}

TEST_CASE("transforms have the slopes that the means give") {
  for (const Distribution& law : families()) {
    for (const Whole capacity : {Whole(6), unbounded}) {
      const MG1 queue({0.2, law, capacity, Geometric(2), MultipleVacations(law, {.threshold = 2})});
      for (const Time& time :
           {queue.waiting_time(), queue.busy_period(), queue.delay_busy_period()}) {
        CHECK(close(-time.lst(std::complex<double>(0, 1e-6)).imag() / 1e-6, time.mean(), 1e-6));
      }
    }
  }
}

TEST_CASE("the transient tends to the steady state") {
  const Distribution pause = Exponential({.mean = 2});
  for (const Distribution& law : {Distribution(Gamma(2, 0.5)), Distribution(Deterministic(1))}) {
    for (const std::optional<Vacation>& vacation :
         {std::optional<Vacation>(),
          std::optional<Vacation>(MultipleVacations(pause, {.threshold = 2}))}) {
      for (const Whole capacity : {Whole(5), unbounded}) {
        const MG1 queue({0.4, law, capacity, 1, vacation});
        const std::vector<double> times{0, 1e5};
        const std::vector<Count> counts = queue.number_in_system(times, 3);
        CHECK(counts[0].pmf(3) == 1);
        CHECK(close(counts[1].pmf(2), queue.number_in_system().pmf(2), 1e-8));
        CHECK(close(queue.number_in_system(1e5, one_batch).var(), queue.number_in_system().var(),
                    1e-8));
      }
    }
  }
}

TEST_CASE("constant service is exact at its jumps") {
  const MG1 queue({.arrival_rate = 0.5, .service = Deterministic(1)});
  CHECK(close(queue.waiting_time().cdf(1), 0.5 * std::exp(0.5)));
  CHECK(close(queue.busy_period().cdf(1), std::exp(-0.5)));
  CHECK(close(queue.number_in_system(1, 1).pmf(0), std::exp(-0.5)));
  CHECK(close(queue.number_in_system().maximum(3).cdf(0), 0.125));
}

TEST_CASE("a monitor reads the estimate, kept or not") {
  const AccuracyMonitor smooth;
  CHECK(close(MG1({0.5, Exponential({.mean = 1})}).sojourn_time().sf(2), std::exp(-1.0), 1e-9));
  CHECK(smooth.promise_kept());
  CHECK(smooth.error() > 0);

  const AccuracyMonitor rough;
  const Empirical on_no_lattice({1, std::sqrt(10.0), std::sqrt(11.0), std::sqrt(13.0)});
  CHECK(MG1({0.2, on_no_lattice}).busy_period().cdf(2) > 0);
  CHECK(!rough.promise_kept());
  CHECK(rough.message().starts_with("estimated error"));
}

TEST_CASE("threads share one result") {
  const Time sojourn = MG1({0.9, Lognormal(-0.5, 1), 30}).sojourn_time();
  std::vector<double> tails(4);
  std::vector<std::thread> threads;
  for (double& tail : tails)
    threads.emplace_back([&sojourn, out = &tail] { *out = sojourn.isf(0.01); });
  for (std::thread& thread : threads) thread.join();
  CHECK(std::ranges::count(tails, sojourn.isf(0.01)) == 4);
}

TEST_CASE("bad input and unstable queues are refused by name") {
  const Distribution service = Exponential({.rate = 1});
  CHECK_THROWS_WITH_AS(MG1({-1, service}), doctest::Contains("arrival_rate"),
                       std::invalid_argument);
  CHECK_THROWS_WITH_AS(MG1({1, service, -1}), doctest::Contains("capacity"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(Exponential({}), doctest::Contains("exactly one"), std::invalid_argument);
  CHECK_THROWS_AS((void)MG1({1, service}).throughput(), UnstableQueueError);
  CHECK(std::isnan(MG1({.arrival_rate = 1, .service = service, .on_unstable = OnUnstable::nan})
                       .waiting_time()
                       .mean()));
  CHECK(min_capacity({.arrival_rate = 1, .service = service, .blocking = 0.0101}) == 99);
}
