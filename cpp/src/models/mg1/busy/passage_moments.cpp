#include "models/mg1/busy/passage_moments.hpp"

#include "models/mg1/lanes/group.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/convolve.hpp"
#include "numerics/sequences/renewal.hpp"

namespace qcore::detail {
namespace {

/// A moment of order m grows no faster than the m-th power of the number of customers. Terms that
/// stay negligible even so are cut.
std::size_t useful_width(const Vector& exceed, std::size_t order) {
  std::size_t width = exceed.size();
  // The second pass bounds the growth by the width that the first has found.
  for (int pass = 0; pass < 2 && order <= 16; ++pass) {
    const double floor = negligible * exceed[0] / power(static_cast<double>(width), order);
    const auto end =
        std::ranges::partition_point(exceed, [&](double tail) { return tail > floor; });
    width = std::min(width, static_cast<std::size_t>(end - exceed.begin()) + 2);
  }
  return width;
}

}  // namespace

PassageMoments::PassageMoments(const Queue& queue, Clock clock, std::size_t order)
    : capacity_(queue.capacity) {
  increments_.reserve(order + 1);
  increments_.resize(1);
  std::optional<std::vector<Vector>> shared = in_lanes::passage_increments(queue, clock, order);
  if (!shared) {
    solve_alone(queue, clock, order);
    return;
  }
  const Extended unit = clock == Clock::time ? queue.service->mean() : 1;
  for (Vector& steps : *shared) {
    increments_.push_back({std::move(steps), power(unit, increments_.size())});
  }
}

void PassageMoments::solve_alone(const Queue& queue, Clock clock, std::size_t order) {
  const Series moments = clock == Clock::time ? queue.service->moment_series(order)
                                              : power_moments(Series::line(1, 1, order), order);
  std::vector<Biased> services;
  for (std::size_t j = 0; j <= order; ++j) {
    if (j > 0 && (clock == Clock::services || j == order)) {
      // The highest power meets only the moment of order 0, which is 1 whatever arrives.
      services.push_back({services[0].mass, services[0].exceed, moments[j]});
      continue;
    }
    Counts<double> counts = arrivals(queue, *queue.service, capacity_, j);
    Biased biased{counts.head, exceedances(std::move(counts), capacity_), moments[j]};
    const std::size_t width = useful_width(biased.exceed, order);
    biased.mass.resize(width);
    biased.exceed.resize(width);
    services.push_back(std::move(biased));
  }
  moments_.resize(1);
  for (std::size_t m = 1; m <= order; ++m) solve_order(forcing(services), services[0]);
}

/// For the next order: the terms in which the first service has a power of 1 or more, by the number
/// of customers from the capacity down to 1.
PassageMoments::Scaled PassageMoments::forcing(std::span<const Biased> services) const {
  const std::size_t order = moments_.size();
  const auto weight = [&](std::size_t j) {
    return j == order ? services[j].moment : services[j].moment * moments_[order - j].factor;
  };
  Extended factor;
  for (std::size_t j = 1; j <= order; ++j) factor += weight(j);
  Vector total(capacity_, (weight(order) / factor).value());
  for (std::size_t j = 1; j < order; ++j) {
    const Vector& later = moments_[order - j].values;
    const double share = (weight(j) / factor).value();
    const Vector inside = convolve(services[j].mass, later, capacity_);
    kernels().add_scaled(total.data(), share, inside.data(), inside.size());
    kernels().add_scaled(total.data(), share * later[0], services[j].exceed.data(),
                         services[j].exceed.size());
    check_interrupt();
  }
  return {std::move(total), factor};
}

void PassageMoments::solve_order(Scaled forcing, const Biased& service) {
  // A start with a full buffer loses all its arrivals, so its increment is its forcing.
  const double full = forcing.values.front();
  if (capacity_ == 1) {
    moments_.push_back({{0}, 0});
    increments_.push_back(std::move(forcing));
    return;
  }
  forcing.values.erase(forcing.values.begin());
  Renewal steps(service.mass[0], service.exceed, std::move(forcing.values));
  steps.extend(capacity_ - 1);
  const double total = steps.total();
  Scaled increments{Vector(capacity_), forcing.factor * Extended(total, steps.exponent())};
  Scaled moments{Vector(capacity_), increments.factor};
  increments.values.back() = steps.scaled(full) / total;
  const double share = 1 / total;
  double running = 0;
  for (std::size_t r = steps.values().size(); r-- > 0;) {
    moments.values[r] = running += increments.values[capacity_ - 2 - r] = steps.values()[r] * share;
  }
  if (increments.values[0] < 1e-280) {
    report_relative_error(infinity, recursion_tolerance,
                          "moments of this order span too wide a range in so large a buffer");
  }
  moments_.push_back(std::move(moments));
  increments_.push_back(std::move(increments));
}

Extended PassageMoments::expect(std::size_t order, const Vector& exceed) const {
  const Scaled& increments = increments_[order];
  Sum total;
  for (std::size_t n = 0; n < exceed.size(); ++n) total += exceed[n] * increments.values[n];
  return increments.factor * total.value();
}

}  // namespace qcore::detail
