#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <stdexcept>
#include <vector>

#include "qcore/inversion.hpp"

namespace {

using Complex = std::complex<double>;
using qcore::InversionMethod;

Complex damped_sine(Complex s) { return 1.0 / ((s + 0.5) * (s + 0.5) + 1.0); }

}  // namespace

TEST_CASE("each method inverts a scalar transform within its own estimate") {
  const std::vector<double> times = {3, 0, 0.01, 1, 9};
  for (const auto method :
       {InversionMethod::euler, InversionMethod::talbot, InversionMethod::dehoog}) {
    const auto estimates = qcore::invert_laplace(damped_sine, times, {.method = method});
    REQUIRE(estimates.size() == times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double exact = std::exp(-times[i] / 2) * std::sin(times[i]);
      CHECK(std::abs(estimates[i].value - exact) <= estimates[i].error);
      CHECK(estimates[i].error <= 1e-9);
    }
  }
}

TEST_CASE("an array transform gives the same bits in a few calls") {
  int calls = 0;
  const auto on_arrays = [&](qcore::ComplexFunction::Points s, qcore::ComplexFunction::Values out) {
    ++calls;
    for (std::size_t i = 0; i < s.size(); ++i) out[i] = damped_sine(s[i]);
  };
  CHECK(qcore::invert_laplace(on_arrays, 2).value == qcore::invert_laplace(damped_sine, 2).value);
  CHECK(calls <= 6);
}

TEST_CASE("oscillation and growth are found") {
  const auto sine = [](Complex s) { return 1.0 / (s * s + 1.0); };
  CHECK(std::abs(qcore::invert_laplace(sine, 1000).value - std::sin(1000.0)) < 1e-9);
  const auto growing = [](Complex s) { return 1.0 / (s - 2.0); };
  CHECK(std::abs(qcore::invert_laplace(growing, 100).value / std::exp(200.0) - 1) < 1e-9);
}

TEST_CASE("an abscissa spares the search") {
  int values = 0;
  const auto growing = [&](Complex s) {
    ++values;
    return 1.0 / (s - 2.0);
  };
  const double found = qcore::invert_laplace(growing, 5, {.abscissa = 2}).value;
  CHECK(std::abs(found / std::exp(10.0) - 1) < 1e-9);
  CHECK(values <= 300);
}

TEST_CASE("a jump reaches the monitor") {
  const qcore::AccuracyMonitor monitor;
  const auto step = qcore::invert_laplace([](Complex s) { return std::exp(-s) / s; }, 1);
  CHECK_FALSE(monitor.promise_kept());
  CHECK(monitor.error() == step.error);
  CHECK(std::abs(step.value - 1) <= step.error);
}

TEST_CASE("a generating function gives its probabilities") {
  const auto geometric = [](Complex z) { return 0.25 / (1.0 - 0.75 * z); };
  CHECK(std::abs(qcore::invert_pgf(geometric, 7).value - 0.25 * std::pow(0.75, 7)) < 1e-13);
  const std::vector<double> indices = {40, 0};
  const auto estimates = qcore::invert_pgf(geometric, indices);
  CHECK(std::abs(estimates[0].value - 0.25 * std::pow(0.75, 40)) < 1e-13);
  CHECK(std::abs(estimates[1].value - 0.25) < 1e-13);
}

TEST_CASE("inversion refuses bad input and passes exceptions on") {
  CHECK_THROWS_AS((void)qcore::invert_laplace(damped_sine, -1), std::invalid_argument);
  CHECK_THROWS_AS((void)qcore::invert_laplace(damped_sine, 1, {.tolerance = 0}),
                  std::invalid_argument);
  CHECK_THROWS_AS((void)qcore::invert_pgf(damped_sine, 2.5), std::invalid_argument);
  const auto failing = [](Complex) -> Complex { throw std::range_error("no value"); };
  CHECK_THROWS_AS((void)qcore::invert_laplace(failing, 1), std::range_error);
}
