#pragma once

// The characteristic equation z^L = h(z) beta(z)^L. Throughout this directory L is the limit, N the
// threshold, and beta and h generate the customers who arrive during a service and a vacation.

#include <numeric>

#include "models/mg1/queue.hpp"

namespace qcore::detail::limited {

/// L (1 - load) less the arrivals of a vacation: how far a long queue falls in one cycle.
[[nodiscard]] double drift(const Queue& queue);

/// The greatest common divisor of the limit and all batch sizes. A long queue moves in such steps.
[[nodiscard]] inline std::size_t period(const Queue& queue) {
  return std::gcd(queue.batch->span(), queue.limit);
}

/// log(beta / z) and log h at z = exp(x), on any branch.
struct Logarithms {
  Complex step;
  Complex vacation;
};

[[nodiscard]] Logarithms logarithms(const Queue& queue, Complex x);

/// log(z^L / (h beta^L)) at z = exp(x), on any branch. It is a multiple of 2 pi i at a root.
[[nodiscard]] Complex phase(const Queue& queue, Complex x);

/// Whether the real z = exp(x) lies between 1 and the other positive root, and h and beta converge
/// there. The weights of long queues then fall faster than z^-n, or rise faster under overload.
[[nodiscard]] bool is_between_roots(const Queue& queue, double x);

/// The equation's parts at a point z of the disk, each without cancellation near z = 1.
struct CycleTransforms {
  Complex theta;
  Transform service;   ///< beta
  Transform vacation;  ///< h
  Transform step;      ///< beta / z
  Transform cycle;     ///< h (beta / z)^L
};

[[nodiscard]] CycleTransforms cycle_transforms(const Queue& queue, Transform z);

}  // namespace qcore::detail::limited
