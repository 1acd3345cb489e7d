#include <doctest/doctest.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numbers>
#include <random>
#include <stdexcept>
#include <vector>

#include "numerics/inversion/inverter.hpp"
#include "numerics/numbers/series.hpp"
#include "numerics/quadrature/filon.hpp"
#include "numerics/sequences/convolve.hpp"
#include "numerics/sequences/renewal.hpp"
#include "numerics/special/special.hpp"
#include "qcore/threads.hpp"

using namespace qcore;
using namespace qcore::detail;

namespace {

Vector random_terms(std::size_t size, unsigned seed) {
  std::mt19937 engine(seed);
  Vector terms(size);
  for (double& term : terms) term = std::generate_canonical<double, 53>(engine);
  return terms;
}

bool close(double value, double expected, double tolerance) {
  return std::abs(value - expected) <= tolerance * std::abs(expected);
}

}  // namespace

TEST_CASE("the vector exponential matches the standard library over its whole range") {
  Vector x;
  for (int k = -2976; k < 2832; ++k) x.push_back(k / 4.0 + 0.01);
  Vector y = x;
  kernels().exp(y.data(), y.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    CHECK(std::abs(y[i] - std::exp(x[i])) <= 4e-16 * std::exp(x[i]) + 5e-324);
  }
}

TEST_CASE("the vector complex exponential matches the standard library") {
  const Vector x = random_terms(64, 1);
  for (const Complex s : {Complex(0, 0.1), Complex(3, -40), Complex(-2, 1e6)}) {
    Vector real(x.size());
    Vector imag(x.size());
    kernels().delay_transform(x.data(), x.size(), s.real(), s.imag(), real.data(), imag.data());
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Complex expected = std::exp(-s * x[i]);
      CHECK(std::abs(Complex(real[i], imag[i]) - expected) < 2e-15 * std::abs(expected));
    }
  }
}

TEST_CASE("convolution matches the double sum at every length") {
  for (const std::size_t left : {1U, 2U, 15U, 16U, 17U, 70U}) {
    for (const std::size_t right : {1U, 3U, 33U}) {
      const Vector a = random_terms(left, 2);
      const Vector b = random_terms(right, 3);
      const Vector product = convolve(a, b, 60);
      REQUIRE(product.size() == std::min<std::size_t>(60, left + right - 1));
      for (std::size_t n = 0; n < product.size(); ++n) {
        double expected = 0;
        for (std::size_t j = 0; j <= n; ++j) expected += term_at(a, j) * term_at(b, n - j);
        CHECK(close(product[n], expected, 1e-14));
      }
    }
  }
}

TEST_CASE("the level-crossing solver follows a geometric solution past the range of a double") {
  for (const double pivot : {0.5, 1e-40, 1e-200}) {
    const Vector kernel{0, 1};
    Renewal renewal(pivot, kernel, {1});
    renewal.extend(3000);
    const Extended last(renewal.values().back(), renewal.exponent());
    CHECK(close(last.log(), -3000 * std::log(pivot), 1e-14));
  }
}

TEST_CASE("a series and its reciprocal multiply to one") {
  const Series series({2, 3, 1e200, 5});
  const Series one = series * (1 / series);
  CHECK(one[0].value() == 1);
  CHECK(std::abs(one[1].value()) < 1e-15);
  CHECK(close((1 / series)[2].value(), -2.5e199, 1e-15));
  CHECK(close(factorial(1000).log(), std::lgamma(1001.0), 1e-15));
}

TEST_CASE("tail quotients of an exponential series are right on both sides of the unit circle") {
  std::vector<Complex> terms{1};
  for (int k = 1; k < 60; ++k) terms.push_back(terms.back() / static_cast<double>(k));
  for (const Complex x : {Complex(1e-3, 1e-3), Complex(0, 1), Complex(-30, 50)}) {
    const TailQuotients result = tail_quotients(terms, magnitude(terms.back()), x, std::exp(x), 3);
    const Complex expected = std::abs(x) < 0.1
                                 ? 1.0 / 6 + x / 24.0 + x * x / 120.0 + x * x * x / 720.0
                                 : (std::exp(x) - 1.0 - x - x * x / 2.0) / (x * x * x);
    CHECK(std::abs(result.tails[3] - expected) < 1e-14);
  }
}

TEST_CASE("tail quotients do not take small last terms for the end of a series") {
  const std::vector<Complex> terms{0.5, 1e-30, 1e-30, 1e-30};  // and then 0.5 x^20
  const Complex x(0.6, 0.7);
  const TailQuotients result = tail_quotients(terms, 0.5, x, 0.5 + 0.5 * std::pow(x, 20), 2);
  CHECK(std::abs(result.tails[2] - 0.5 * std::pow(x, 18)) < 1e-15);
}

TEST_CASE("Filon weights integrate a cubic at any frequency") {
  const Interval interval{1, 2};
  for (const Complex s : {Complex(1, 2), Complex(0, 17.9), Complex(0, 18.1), Complex(2, 1e5)}) {
    const auto antiderivative = [&](double x) {
      return -std::exp(-s * x) * (x * x * x + (3 * x * x + (6 * x + 6.0 / s) / s) / s) / s;
    };
    const ComplexRow weights = filon_weights(interval, s);
    Complex sum = 0;
    for (std::size_t i = 0; i < weights.size(); ++i)
      sum += weights[i] * std::pow(interval.node(i), 3);
    CHECK(std::abs(sum - (antiderivative(2) - antiderivative(1))) < 1e-13);
  }
}

TEST_CASE("the inverter's estimate covers its error, at a jump too") {
  const auto step = [](Complex s, std::span<Complex> out) {
    out[0] = std::exp(-s) / s;
    return 0.0;
  };
  const Inverter inverter(step, 1, {.cost = 1e5, .rough = true});
  for (const double t : {0.3, 0.9, 0.999, 1.0, 1.001, 1.5, 400.0}) {
    const Estimate estimate = inverter.at(t, 0, [](double /*value*/) { return 1e-9; });
    CHECK(std::abs(estimate.value - (t >= 1 ? 1 : 0)) <= estimate.error + 1e-11);
  }
}

TEST_CASE("the inverter finds an oscillation far above its first terms, if told of the period") {
  const auto wave = [](Complex s, std::span<Complex> out) {
    out[0] = 1.0 / (s * s + 1.0);
    return 0.0;
  };
  const Inverter inverter(wave, 1, {.periods = {2 * std::numbers::pi}});
  const Estimate estimate = inverter.at(1000, 0, [](double /*value*/) { return 1e-9; });
  CHECK(std::abs(estimate.value - std::sin(1000.0)) < 1e-9);
}

TEST_CASE("threads run every task once, and the first failure reaches the caller") {
  const int before = get_num_threads();
  set_num_threads(4);
  const Vector terms = random_terms(400, 4);
  std::vector<std::atomic<int>> runs(300);
  const auto task = [&](std::size_t i) { runs[i] += convolve(terms, terms, 800).empty() ? 0 : 1; };
  parallel_for(runs.size(), task);
  CHECK(std::ranges::all_of(runs, [](const std::atomic<int>& count) { return count == 1; }));
  const auto failing = [&](std::size_t i) {
    task(i);
    if (i >= 200) throw std::runtime_error(std::to_string(i));
  };
  CHECK_THROWS_WITH(parallel_for(runs.size(), failing), "200");
  set_num_threads(before);
}

TEST_CASE("special functions of large parameters match mpmath, with no long double") {
  CHECK(close(gamma_p(150.5, 20), 2.1603475657250896e-77, 1e-12));
  CHECK(close(gamma_p(1e7, 9.95e6), 8.54635416912509e-57, 1e-12));
  CHECK(close(gamma_q(1e7, 1.003e7), 1.3026380019075433e-21, 1e-12));
  CHECK(close(gamma_density(1e7, 1.003e7), 3.938730017034562e-24, 1e-12));
  CHECK(close(beta_p(7, 1e9, 0x1p-30, 1 - 0x1p-30), 5.367353651062296e-05, 1e-12));
  CHECK(close(beta_p(1e9, 7, 1 - 0x1p-25, 0x1p-25), 1.3760977755346325e-07, 1e-12));
  CHECK(close(beta_p(1e6, 3.01e6, 0.25, 0.75), 0.9980375927902944, 1e-12));
  CHECK(close(beta_p(5000, 0.3, 1 - 0x1p-6, 0x1p-6), 9.95977483666686e-37, 1e-12));
}
