#include "models/ggc/m_d_c/queue_length.hpp"

#include <numbers>

#include "markov/lattice_walk.hpp"
#include "numerics/sequences/convolve.hpp"
#include "numerics/solve/roots.hpp"

namespace qcore::detail::ggc {
namespace {

/// With more servers the sum over roots has always cancelled too far.
constexpr double most_roots = 2000;
/// Newton's method takes three or four steps from the root before.
constexpr int most_steps = 30;

}  // namespace

ConstantServiceLength::ConstantServiceLength(const Queue& queue)
    : load_(queue.load()),
      servers_(static_cast<double>(queue.servers)),
      spare_(servers_ * queue.slack()) {}

/// log E[exp(x (A - c))].
Complex ConstantServiceLength::log_step(Complex x) const {
  return load_ * delay_remainder(-x) - spare_ * x;
}

double ConstantServiceLength::tail_decay() const {
  const auto shortfall = [&](double x) { return -log_step(x).real() / x; };
  // The walk's exponent is least at log(c / load), and its root lies within twice that.
  const double low = std::log1p(std::min(spare_ / load_, 1e300));
  const double high = std::min(2.5 * low, 705.0);
  if (shortfall(high) > 0) return high;
  return find_crossing(shortfall, low, high, shortfall(low), shortfall(high), 0);
}

const TailedWindow& ConstantServiceLength::waiting() const {
  return waiting_.get([&] {
    const StateWindow arrivals = poisson_window(load_, vanishing);
    const auto skipped = static_cast<std::size_t>(servers_) - arrivals.first;
    if (skipped + 1 >= arrivals.mass.size()) return TailedWindow{{0, {1}}};
    const double root = tail_decay();
    const double tilt = std::min(root / 2, 1.0);
    const auto on_circle = [&](std::size_t size) {
      std::vector<Complex> values(size / 2 + 1);
      const double angle = 2 * std::numbers::pi / static_cast<double>(size);
      for (std::size_t k = 0; k < values.size(); ++k) {
        const Complex x(tilt, angle * static_cast<double>(k));
        values[k] = delay_transform(-log_step(x)).complement / delay_transform(x).complement;
      }
      return values;
    };
    // The nearest complex roots lie about sqrt(2 pi / c) from the unit circle.
    const std::size_t size =
        fft_size(64 / (tilt + std::sqrt(2 * std::numbers::pi / servers_)) + 32);
    const LatticeFactors factors({root, tilt, on_circle, size, recursion_tolerance / 1000});
    report_relative_error(factors.error(), recursion_tolerance,
                          "the ladder heights have not converged");
    const std::span rises = std::span(arrivals.mass).subspan(skipped);
    return factors.maximum({rises.begin(), rises.end()}, infinity).value();
  });
}

/// Those present are those who waited a service time ago, and those who came since.
TailedWindow ConstantServiceLength::present() const {
  const TailedWindow& line = waiting();
  StateWindow law = poisson_window(load_, vanishing);
  const auto servers = static_cast<std::size_t>(servers_);
  const std::size_t count = servers + 1 - law.first;
  Vector earlier = line.window.mass;
  while (earlier.size() < count && earlier.back() > vanishing) {
    earlier.push_back(earlier.back() * line.ratio);
  }
  law.mass = convolve(earlier, law.mass, count);
  if (line.window.end() > 1) law.add({servers + 1, line.window.between(1, no_bound).mass});
  return {std::move(law), line.ratio, line.complement};
}

/// Crommelin's sum over the roots of z^c = exp(load (z - 1)) in the unit disk. It takes a few
/// microseconds, but cancels if the line is mostly empty, and then there is no result.
std::optional<double> ConstantServiceLength::mean_from_roots() const {
  if (servers_ > most_roots) return {};
  const double utilization = load_ / servers_;
  // (load^2 - c (c - 1)) / (2 spare), and half of each of the c - 1 terms 1 / (1 - z).
  const double pole = load_ / (2 * spare_);
  double mean = pole - load_ / 2;
  Complex z = -0.3;  // the root at the angle pi lies between -1 and -0.28
  for (double k = std::floor(servers_ / 2); k > 0; --k) {
    const double angle = 2 * std::numbers::pi * k / servers_;
    for (int step = 0;; ++step) {
      if (step == most_steps) return {};
      const Complex image = std::exp(utilization * (z - 1.0) + Complex(0, angle));
      const Complex change = (image - z) * reciprocal(1.0 - utilization * image);
      z += change;
      if (std::norm(change) < epsilon / 100 * std::norm(1.0 - z)) break;
    }
    if (std::norm(z) > 1) return {};
    mean += (reciprocal(1.0 - z).real() - 0.5) * (2 * k == servers_ ? 1 : 2);
  }
  // The root nearest to 1 is about sqrt(4 pi / c) from it, and its error counts by the cube.
  const double error = epsilon * (pole + servers_ * (1 + std::sqrt(servers_) / 10));
  return error < recursion_tolerance / 100 * mean ? std::optional(mean) : std::nullopt;
}

double ConstantServiceLength::mean_waiting() const {
  const std::optional<double> quick = mean_from_roots();
  return quick ? *quick : waiting().mean_excess(0);
}

Extended ConstantServiceLength::factorial_moment(std::size_t order) const {
  const TailedWindow& line = waiting();
  Extended total;
  Extended ways = 1;  // C(n, order)
  for (std::size_t n = order; n < line.window.end(); ++n) {
    total += ways * line.window.at(n);
    ways *= static_cast<double>(n + 1) / static_cast<double>(n + 1 - order);
  }
  // Past the table Q is its size plus a geometric G, and E[C(G, j)] is the odds to the power j.
  ways = line.beyond();
  for (std::size_t j = 0; j <= std::min(order, line.window.end()); ++j) {
    total += ways * power(Extended(line.ratio / line.complement), order - j);
    ways *= static_cast<double>(line.window.end() - j) / static_cast<double>(j + 1);
  }
  return total * factorial(order);
}

}  // namespace qcore::detail::ggc
