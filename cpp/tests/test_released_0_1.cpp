// A program as it was written for release 0.1.0, with every public name. It must keep compiling,
// unchanged, and a new release adds a file of its own.

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "qcore/mg1.hpp"

// These came with mg1.hpp alone.
static_assert(qcore::OnUnstable::raise != qcore::OnUnstable::nan);
static_assert(std::is_aggregate_v<qcore::Summary> && std::is_aggregate_v<qcore::Flows>);
static_assert(std::is_copy_assignable_v<qcore::MG1> && std::is_copy_assignable_v<qcore::Batch>);
static_assert(std::is_base_of_v<qcore::Distribution, qcore::Gamma>);

#include "qcore/accuracy.hpp"
#include "qcore/array_function.hpp"
#include "qcore/batch.hpp"
#include "qcore/capacity.hpp"
#include "qcore/custom.hpp"
#include "qcore/distributions.hpp"
#include "qcore/errors.hpp"
#include "qcore/inversion.hpp"
#include "qcore/mginf.hpp"
#include "qcore/policy.hpp"
#include "qcore/qcore.hpp"
#include "qcore/random_variable.hpp"
#include "qcore/roots.hpp"
#include "qcore/threads.hpp"
#include "qcore/whole.hpp"

namespace released {

using Complex = std::complex<double>;

doctest::Approx near(double value) { return doctest::Approx(value).epsilon(1e-8); }

const qcore::Exponential unit({.mean = 1});

TEST_CASE("0.1.0: distributions") {
  const std::vector<qcore::Distribution> laws{
      qcore::Exponential({.rate = 1}),
      qcore::Erlang(2, qcore::MeanOrRate{.mean = 1}),
      qcore::Deterministic(1),
      qcore::Uniform(0, 2),
      qcore::Gamma::from_moments(1, 2),
      qcore::Weibull::from_moments(1, 2),
      qcore::Lognormal::from_moments(1, 2),
      qcore::Pareto::from_moments(1, 2),
      qcore::HyperExponential({0.5, 0.5}, {2, 2.0 / 3}),
      qcore::PhaseType({1, 0}, {{-2, 2}, {0, -2}}),
      qcore::Empirical({0.5, 1, 1.5}),
      qcore::Empirical({0, 4}, {3, 1}),
      qcore::Mixture({unit, qcore::Deterministic(1)}, {1, 2}),
      qcore::Custom({.sf = [](double t) { return std::exp(-t); }}),
      qcore::Custom(qcore::CustomParameters{.hazard = [](double) { return 0.5; }, .atom = 0.5}),
      qcore::Riccati(1, 1, 0.25),
      qcore::Riccati(1, 1, qcore::TimeFunction([](double) { return 0.25; }))};
  for (const qcore::Time& law : laws) CHECK(law.mean() == near(1));
  CHECK(qcore::Gamma(2, 3).shape() * qcore::Gamma(2, 3).scale() == 6);
  CHECK(qcore::Weibull(2, 3).shape() * qcore::Weibull(2, 3).scale() == 6);
  CHECK(qcore::Pareto(2, 3).shape() * qcore::Pareto(2, 3).scale() == 6);
  CHECK(qcore::Lognormal(2, 3).mu() * qcore::Lognormal(2, 3).sigma() == 6);
  const std::vector<qcore::Batch::Entry> entries{{1, 0.5}, {3, 0.5}};
  const std::vector<qcore::Batch> batches{2, qcore::Batch({{1, 0.5}, {3, 0.5}}),
                                          qcore::Batch(entries), qcore::Geometric(2)};
  for (const qcore::Count& batch : batches) CHECK(batch.mean() == near(2));
}

TEST_CASE("0.1.0: random variables") {
  const qcore::RandomVariable& any = unit;
  CHECK(any.var() * any.std() * any.cv() * any.skewness() * any.kurtosis() == near(18));
  CHECK(any.moment(3) + any.cdf(any.ppf(0.25)) + any.sf(any.isf(0.25)) == near(6.5));
  CHECK(unit.pdf(0) + unit.lst(1.0) + unit.lst(Complex(1, 0)).real() == near(2));
  const qcore::Geometric count(2);
  CHECK(count.pmf(1) + count.pgf(0.5) + count.pgf(Complex(0.5)).real() == near(7.0 / 6));
  CHECK(count.minimum(2).mean() + count.maximum(2).mean() == near(4));
  CHECK(count.order_statistic(1, 2).mean() == near(4.0 / 3));
}

TEST_CASE("0.1.0: one server") {
  const qcore::MG1 queue({0.5, unit, qcore::unbounded, 1, {}, qcore::OnUnstable::raise});
  CHECK(queue.parameters().capacity.value() == qcore::Whole(qcore::unbounded).value());
  CHECK(std::invoke(&qcore::MG1::load, queue) == 0.5);
  CHECK(queue.is_stable());
  CHECK(queue.blocking_probability() + queue.throughput() + queue.utilization() == near(1));
  CHECK(queue.switch_rate() == near(0.25));
  CHECK(queue.number_in_system().mean() + queue.number_waiting().mean() == near(1.5));
  CHECK(queue.waiting_time().mean() + queue.sojourn_time().mean() == near(3));
  CHECK(queue.busy_period().mean() + queue.busy_period(2).mean() == near(6));
  CHECK(queue.served_per_visit().mean() + queue.delay_busy_period(unit).mean() == near(4));
  const std::array times{0.0};
  CHECK(queue.number_in_system(0, 3).mean() + queue.number_in_system(times, 3)[0].mean() == 6);
  CHECK(queue.number_in_system(0, qcore::one_batch).mean() == 1);
  CHECK(queue.number_in_system(times, qcore::OneBatch{})[0].mean() == 1);

  const qcore::Summary found = queue.summary();
  const qcore::Summary expected{0.5, 0.5, 0.5, 0, 0.5, 1, 0.5, 1, 2, 2, 2, 0.25};
  using S = qcore::Summary;
  for (const auto field :
       {&S::load, &S::utilization, &S::throughput, &S::blocking_probability, &S::empty_probability,
        &S::mean_number_in_system, &S::mean_number_waiting, &S::mean_waiting_time,
        &S::mean_sojourn_time, &S::mean_busy_period, &S::mean_served_per_visit, &S::switch_rate}) {
    CHECK(found.*field == near(expected.*field));
  }
  const auto [blocking, throughput, utilization, switches] = qcore::flows(std::array{queue})[0];
  CHECK(blocking + throughput + utilization + switches == near(1.25));
  CHECK(qcore::min_capacity({.arrival_rate = 0.5, .service = unit, .blocking = 0.1}) == 3);
  CHECK(qcore::min_capacity({0.5, unit, 0.1}) == 3);
  CHECK(qcore::min_capacity(qcore::CapacityProblem{0.5, unit, 0.1, 1, {}}) == 3);
  CHECK_THROWS_AS((void)qcore::MG1({2, unit}).throughput(), qcore::UnstableQueueError);
  static_assert(std::is_base_of_v<std::invalid_argument, qcore::UnstableQueueError>);
  static_assert(std::is_base_of_v<std::logic_error, qcore::NotImplementedError>);
  static_assert(std::is_base_of_v<std::runtime_error, qcore::ConvergenceError>);
}

TEST_CASE("0.1.0: vacations") {
  const qcore::Vacation rest =
      qcore::MultipleVacations(unit, qcore::VisitRules{.threshold = 2, .limit = 4});
  CHECK((rest.repeats() && !qcore::SingleVacation(unit).repeats()));
  CHECK(rest.duration().mean() + rest.rules().threshold.value() + rest.rules().limit.value() == 7);
  const qcore::MG1 queue(qcore::MG1Parameters{
      .arrival_rate = 0.5, .service = unit, .vacation = qcore::SingleVacation(unit)});
  CHECK(queue.delay_busy_period().mean() == near(2));
  CHECK(qcore::characteristic_roots(0.5, unit, unit, 4, 1).size() == 4);
  const qcore::OptimalPolicy best = qcore::optimize_policy(
      0.5, unit, unit,
      qcore::PolicyGoal{.sojourn_cost = 1, .switch_cost = 0, .max_limit = 3, .max_busy_period = 9});
  const qcore::PolicyCandidate& row = best.table[3];
  CHECK((best.limit == row.limit && best.threshold == row.threshold && row.stable && row.feasible));
  CHECK((best.cost == row.cost && row.cost == row.mean_sojourn_time));
  CHECK(row.switch_rate * row.mean_busy_period == near(0.5));
}

TEST_CASE("0.1.0: infinitely many servers") {
  const qcore::MGInf queue(qcore::MGInfParameters{1, unit});
  const double e = std::exp(1.0);
  CHECK(queue.parameters().arrival_rate + queue.load() + queue.number_in_system().mean() == 3);
  CHECK(queue.number_in_system(1, 1).mean() == near(1));
  CHECK(queue.busy_period().mean() + queue.busy_cycle().mean() == near(2 * e - 1));
  const auto [lower, upper] = qcore::RenewalBounds(queue.renewal_bounds(1));
  CHECK((lower <= queue.renewal_function(1) && queue.renewal_function(1) <= upper));
  const auto [slope, intercept] = qcore::RenewalAsymptote(queue.renewal_asymptote());
  CHECK(queue.renewal_function(50) == near(50 * slope + intercept));
}

TEST_CASE("0.1.0: numerical tools") {
  const qcore::AccuracyMonitor monitor;
  const qcore::ComplexFunction transform = [](Complex s) { return 1.0 / (s + 1.0); };
  const std::array points{2.0};
  using Method = qcore::InversionMethod;
  for (const Method method : {Method::euler, Method::talbot, Method::dehoog}) {
    const auto [value, error] = qcore::invert_laplace(transform, 2.0, {method, 1e-9});
    CHECK(std::abs(value - std::exp(-2)) + error < 2e-9);
  }
  const qcore::InversionOptions options{.tolerance = 1e-9};
  CHECK(qcore::invert_laplace(transform, points, options)[0].value == near(std::exp(-2)));
  const qcore::ArrayFunction<Complex> square = [](std::span<const Complex> z,
                                                  std::span<Complex> out) {
    std::ranges::transform(z, out.begin(), [](Complex point) { return point * point; });
  };
  const qcore::Estimate coefficient = qcore::invert_pgf(square, 2, 1e-9);
  CHECK(coefficient.value + qcore::invert_pgf(square, points)[0].value == near(2));
  CHECK((monitor.promise_kept() && monitor.error() <= 1e-9 && monitor.message().empty()));

  qcore::set_num_threads(qcore::get_num_threads());
  CHECK(!qcore::simd_level().empty());
  std::array<int, 3> runs{};
  qcore::parallel_for(runs.size(), [&](std::size_t i) { ++runs[i]; });
  CHECK(runs == std::array{1, 1, 1});
}

}  // namespace released
