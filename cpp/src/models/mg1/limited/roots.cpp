// The roots that the outer curve misses, and the proof that none is left.

#include "qcore/roots.hpp"

#include <algorithm>
#include <string>

#include "models/mg1/limited/roots.hpp"
#include "qcore/errors.hpp"
#include "runtime/checks.hpp"

namespace qcore {
namespace detail::limited {
namespace {

constexpr int most_sweeps = 300;
/// The error that a root may have. Rounding alone moves each of a close pair by more.
constexpr double root_tolerance = 1e-10;

/// F' / F for F = z^L - h beta^L, good to a few digits, and even at a zero of h.
Complex logarithmic_derivative(const Queue& queue, Complex z) {
  const auto limit = static_cast<double>(queue.limit);
  const double nudge = 3e-8 / std::sqrt(1 + queue.customer_rate() * queue.vacation->mean());
  const Complex x = std::log(z);
  const Logarithms here = logarithms(queue, x);
  if (here.vacation.real() == -infinity) return not_a_number;
  const Logarithms inward = logarithms(queue, x - nudge);
  const Complex growth = (limit * delay_transform(here.step - inward.step).complement +
                          delay_transform(here.vacation - inward.vacation).complement) /
                         nudge;
  // With R = h (beta / z)^L, the growth is d log R / dx, and F = z^L (1 - R).
  const Complex log_ratio = limit * here.step + here.vacation;
  if (log_ratio.real() > 0) return (limit + growth / delay_transform(log_ratio).complement) / z;
  const Transform ratio = delay_transform(-log_ratio);
  return (limit - growth * ratio.value / ratio.complement) / z;
}

/// Aberth's iteration on the roots from `known` on. F is their polynomial times the known one and a
/// factor with a positive real part, which is tame enough to leave the method its wide basin.
void refine(const Queue& queue, std::size_t known, std::vector<Root>& roots) {
  std::vector<bool> settled(roots.size());
  std::vector<int> exits(roots.size());
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    for (std::size_t i = known; i < roots.size(); ++i) {
      if (settled[i]) continue;
      check_interrupt();
      Root& root = roots[i];
      Complex pull = logarithmic_derivative(queue, root.z);
      for (std::size_t j = 0; j < roots.size(); ++j) {
        const Complex gap = root.z - roots[j].z;
        if (j != i) pull -= std::conj(gap) / std::norm(gap);
      }
      if (!is_finite(pull)) {  // a value was exactly zero: by underflow, or at the root itself
        settled[i] = root.error < root_resolution;
        if (settled[i]) root.error = std::min(root.error, epsilon);
        if (!settled[i]) root.z = (root.z + 1.0) / 2.0;
        continue;
      }
      const Complex step = 1.0 / pull;
      const double size = magnitude(step);
      settled[i] = size < 2 * epsilon || (size < root_tolerance && size > root.error / 2);
      const Complex next = root.z - step * std::min(1.0, 0.5 / size);
      root = {std::norm(next) > 1 ? next / std::norm(next) : next, size};
      // One that keeps leaving the disk is drawn to a root outside. It starts afresh elsewhere.
      if (std::norm(next) > 1 && ++exits[i] % 6 == 0) {
        root = {std::polar(0.7, static_cast<double>(i) + 2.4 * sweep), infinity};
      }
    }
  }
}

/// The number of roots within `radius` of `centre`, by the argument principle.
double roots_within(const Queue& queue, Complex centre, double radius) {
  constexpr int points = 32;
  Complex total = 0;
  for (int k = 0; k < points; ++k) {
    const Complex offset = std::polar(radius, turn * k / points);
    total += offset * logarithmic_derivative(queue, centre + offset);
  }
  return total.real() / points;
}

/// Whether the root is accurate and apart from the others, or one of a cluster of the right size.
bool is_verified(const Queue& queue, const Root& root, const std::vector<Root>& roots) {
  const auto listed_within = [&](double radius) {
    return static_cast<double>(std::ranges::count_if(
        roots, [&](const Root& other) { return std::norm(other.z - root.z) < radius * radius; }));
  };
  const double radius = 100 * root_resolution;
  const double listed = listed_within(radius);
  if (listed == 1) return root.error <= root_tolerance;
  return root.error <= root_resolution && std::abs(root.z) + radius < 1 &&
         std::abs(roots_within(queue, root.z, radius) - listed) < 0.1;
}

double argument(Complex z) { return std::arg(z) < 0 ? std::arg(z) + turn : std::arg(z); }

}  // namespace

bool complete_roots(const Queue& queue, std::vector<Root>& roots) {
  // By Rouche's theorem a stable queue has exactly L roots, so L distinct ones are all of them.
  const std::size_t known = roots.size();
  if (known >= queue.limit) return known == queue.limit;
  const auto missing = static_cast<double>(queue.limit - known);
  for (double k = 0; k < missing; ++k) {
    // The starts are not symmetric, or no pair of them could part into two real roots.
    roots.push_back({0.5 + std::polar(0.4, turn * (k + 0.3) / missing), infinity});
  }
  refine(queue, known, roots);
  return std::ranges::all_of(std::span(roots).subspan(known),
                             [&](const Root& root) { return is_verified(queue, root, roots); });
}

}  // namespace detail::limited

using namespace detail;

std::vector<Complex> characteristic_roots(double arrival_rate, const Distribution& service,
                                          const Distribution& vacation, Whole limit,
                                          const Batch& batch) {
  check_whole("limit", limit, 1, max_limit);
  const MG1 model({.arrival_rate = arrival_rate,
                   .service = service,
                   .batch = batch,
                   .vacation = MultipleVacations(vacation, {.limit = limit})});
  const Queue queue = queue_of(model.parameters());
  if (!is_stable(queue)) refuse_unstable(queue);
  std::vector<limited::Root> roots = limited::outer_roots(queue);
  if (!limited::complete_roots(queue, roots)) {
    throw ConvergenceError("the " + std::to_string(queue.limit) +
                           " characteristic roots could not all be verified, as happens where the "
                           "vacation's transform is smaller than its rounding error");
  }
  std::vector<Complex> values;
  values.reserve(roots.size());
  for (const auto& [z, error] : roots) {
    values.push_back(std::abs(z.imag()) < 16 * (error + epsilon) ? z.real() : z);
  }
  std::ranges::sort(values, {},
                    [](Complex z) { return std::pair(limited::argument(z), -z.real()); });
  return values;
}

}  // namespace qcore
