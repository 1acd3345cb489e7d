// A program as it was written for release 0.2.0, with every name that it made public. It must keep
// compiling, unchanged.

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <cstddef>
#include <optional>
#include <random>
#include <type_traits>
#include <variant>
#include <vector>

#include "qcore/birth_death.hpp"
#include "qcore/erlang.hpp"
#include "qcore/ggc.hpp"
#include "qcore/map.hpp"
#include "qcore/mmc.hpp"
#include "qcore/model.hpp"
#include "qcore/priority.hpp"
#include "qcore/qcore.hpp"
#include "qcore/replay.hpp"
#include "qcore/schedule.hpp"
#include "qcore/staffing.hpp"

static_assert(std::is_base_of_v<qcore::Model, qcore::MG1> &&
              std::is_base_of_v<qcore::Model, qcore::MGInf>);
static_assert(std::is_aggregate_v<qcore::Staffing> && std::is_aggregate_v<qcore::Replay>);

namespace released_0_2 {

doctest::Approx near(double value) { return doctest::Approx(value).epsilon(1e-8); }

const qcore::Exponential unit({.mean = 1});

TEST_CASE("0.2.0: random variables") {
  const qcore::Distribution law = 1 + (2 * unit * 3 / 6 + 1);
  CHECK(law.median() == near(2 + std::log(2)));
  CHECK(law.interval(0.5).second - law.support().first == near(std::log(4)));
  CHECK(unit.logsf(2) + unit.logpdf(1) + unit.logcdf(std::log(2)) == near(-3 - std::log(2)));
  CHECK(qcore::Geometric(2).logpmf(1) == near(-std::log(2)));
  std::mt19937_64 generator(1);
  CHECK(law.rvs(3, generator).size() == 3);
  CHECK(qcore::PhaseType::fit(unit, 1).generator()[0][0] == near(-1));
  CHECK(qcore::PhaseType::fit(qcore::Uniform(0, 2)).mean() == near(1));
  CHECK(!qcore::PhaseType::fit(std::vector<double>{1, 2, 6}, 2).initial().empty());
}

TEST_CASE("0.2.0: every model") {
  const std::vector<qcore::Model> models{
      qcore::MG1({.arrival_rate = 0.5, .service = unit}),
      qcore::MMc({.arrival_rate = 0.5, .service_rate = 1, .servers = 1}),
      qcore::MMc(qcore::MMcParameters{0.5, 1, 1, qcore::unbounded, {}, qcore::OnUnstable::nan}),
      qcore::GGc({.arrivals = 0.5, .service = unit}),
      qcore::GGc({2 * unit, unit, 1, qcore::unbounded, qcore::OnUnstable::nan}),
      qcore::GGc({.arrivals = qcore::MAP({{-0.5}}, {{0.5}}), .service = unit}),
      qcore::BirthDeath({.arrival_rate = 0.5, .service_rates = {1}}),
      qcore::BirthDeath({0.25, {1}, qcore::unbounded, {2}, qcore::OnUnstable::nan}),
      qcore::PriorityMG1({.arrival_rates = {0.5}, .services = {unit}}).classes()[0]};
  for (const qcore::Model& model : models) {
    CHECK((model.is_stable() && model.blocking_probability() == 0));
    CHECK(model.throughput() + model.utilization() + model.delay_probability() == near(1.5));
    CHECK(model.number_in_system().mean() + model.number_waiting().mean() == near(1.5));
    CHECK(model.waiting_time().mean() + model.service_level(0) == near(1.5));
    const qcore::Summary summary = model.summary(0);
    CHECK(summary.service_level + summary.delay_probability + summary.mean_sojourn_time == near(3));
  }
  CHECK(models[0].sojourn_time().mean() == near(2));
  const qcore::Setup setup(unit, qcore::SetupRules{.threshold = 1});
  const qcore::MG1 cold({.arrival_rate = 0.5, .service = unit, .vacation = setup});
  CHECK((cold.parameters().vacation->is_setup() && cold.waiting_time().mean() == near(2)));
  const qcore::MGInf ample({2, unit, qcore::OnUnstable::nan});
  CHECK(ample.parameters().arrival_rate == ample.load());
}

TEST_CASE("0.2.0: parameters read back") {
  const qcore::MMcParameters many =
      qcore::MMc({.arrival_rate = 1, .service_rate = 2, .servers = 3}).parameters();
  const double& service_rate = many.service_rate;
  CHECK(std::max(many.service_rate, 0.0) * service_rate + many.servers.at(0) == 7);
  CHECK(!many.arrival_rate.schedule());
  const qcore::BirthDeathParameters chain = qcore::BirthDeath({0.5, {1}}).parameters();
  const double& arrival_rate = chain.arrival_rate;
  CHECK(std::max(chain.arrival_rate, 0.0) + arrival_rate + chain.arrival_factors[0] == 2);
  const qcore::GGc any({.arrivals = 0.5, .service = unit});
  const std::variant<double, qcore::Distribution, qcore::MAP>& kind =
      any.parameters().arrivals.value();
  CHECK(std::get<double>(kind) == 0.5);
}

TEST_CASE("0.2.0: many servers") {
  CHECK(qcore::erlang_b(1, 1) + qcore::erlang_c(1, 0.25) == near(0.75));
  const qcore::MMc queue(
      {.arrival_rate = 1, .service_rate = 1, .servers = 1, .capacity = 2, .patience = unit});
  CHECK(queue.abandonment_probability() + queue.summary().abandonment_probability == near(0.4));
  for (const auto whom : {qcore::WaitOf::accepted, qcore::WaitOf::served, qcore::WaitOf::abandoned,
                          qcore::WaitOf::offered}) {
    CHECK(queue.waiting_time(100, 1, whom).mean() == near(queue.waiting_time(whom).mean()));
  }
  CHECK(queue.number_in_system(0, 2).mean() + queue.number_waiting(0, 2).mean() == near(3));
  CHECK(queue.delay_probability(0, 1) + queue.service_level(0, 0, 0) == near(2));
  CHECK(qcore::min_servers(100.0 / 30, 1.0 / 3, {.service_level = 0.8, .within = 1.0 / 3}) == 14);
  CHECK(qcore::min_servers(1, 1, {0.1, 1, 9, 0.99, 0.9, 0.9, unit, 1, 0}) == 1);
  CHECK(qcore::min_servers(2.5, unit, {.utilization = 0.9}) == 3);
  CHECK(qcore::min_capacity(1, unit, 0.26) == 3);
  CHECK(qcore::min_capacity(unit, unit, 0.6, 1) == 1);
}

TEST_CASE("0.2.0: a day") {
  const qcore::Schedule calls({0, 1, 3}, {2, 5});
  CHECK(calls.at(2) + calls.edges()[1] + calls.values()[0] == 8);
  double done = 0;
  const qcore::Schedule staff =
      qcore::min_servers(calls, 1, {.mean_waiting_time = 0.1}, [&](double share) { done = share; });
  const qcore::MMc day({.arrival_rate = calls, .service_rate = 1, .servers = staff});
  const std::vector<qcore::Summary> periods = day.summary_by_period(0.5, 0, [](double) {});
  CHECK((day.edges() == calls.edges() && periods[1].mean_waiting_time <= 0.1 && done > 0));
}

TEST_CASE("0.2.0: arrivals, logs and priorities") {
  const qcore::MAP::Matrix switching{{-1, 1}, {1, -1}};
  const qcore::MAP bursts = qcore::MAP::modulated({1, 3}, switching);
  CHECK(bursts.scaled(2).rate() + bursts.D0()[0][0] + bursts.D1()[1][1] == near(5));
  CHECK((bursts.autocorrelation(1) > 0 && bursts.dispersion(1) > 1));
  std::mt19937_64 generator(1);
  CHECK(qcore::MAP::fit(bursts.rvs(1000, generator), 1).D0().size() == 1);

  const auto [wait, departure, blocked, abandoned] =
      qcore::replay({0, 1, 1, 4}, {3}, 1, qcore::ReplayOptions{2, {1.5}});
  CHECK((wait[1] == 1.5 && departure[0] == 3 && blocked[2] && abandoned[1]));
  CHECK(qcore::replay({0, 1}, {2, 2}).wait[1] == 1);
  CHECK(qcore::replay({0, 1}, {2}, 2, {.capacity = 2, .patience = {1}}).wait[1] == 0);

  const qcore::PriorityMG1 classes({{0.25, 0.25}, {unit, unit}, true, qcore::OnUnstable::nan});
  CHECK(
      (classes.parameters().preemptive && classes.summary()[0].mean_sojourn_time == near(4. / 3)));
  const qcore::InversionOptions options{.abscissa = 0};
  CHECK(options.abscissa == 0);
}

}  // namespace released_0_2
