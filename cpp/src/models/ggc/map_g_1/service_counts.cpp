#include "models/ggc/map_g_1/service_counts.hpp"

#include <stdexcept>

#include "distributions/counts/poisson_mixture.hpp"
#include "markov/fundamental_matrix.hpp"

namespace qcore::detail::ggc {
namespace {

/// Some jumps then change nothing, so that the jump chain has no period.
constexpr double jump_margin = 1.0625;
/// Values kept by `found_by_jumps`: 512 MB.
constexpr std::size_t most_found = std::size_t{1} << 26;

/// The weight of each number of jumps, with the sum of those from it on.
struct JumpWeights {
  Vector own;
  Vector rest;
};

/// P(A = n) for the jumps A in a service, or else the mean time with n jumps, P(A > n) / jump_rate.
JumpWeights jump_weights(const InputLaw& service, double jump_rate, std::size_t size,
                         bool of_time) {
  ArrivalCounts counts = service.counts(jump_rate / service.mean(), size, 0);
  counts.mass.resize(size);
  JumpWeights weights{counts.mass, counts.mass};
  accumulate_tails(weights.rest, counts.tail);
  if (!of_time) return weights;
  weights.own.assign(weights.rest.begin() + 1, weights.rest.end());
  weights.own.push_back(counts.tail);
  weights.rest = weights.own = times(1 / jump_rate, std::move(weights.own));
  accumulate_tails(weights.rest, counts.excess / jump_rate);
  return weights;
}

double least_entry(const Matrix& matrix) {
  double least = infinity;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    least = std::min(least, std::ranges::min(matrix.row(i)));
  }
  return least;
}

}  // namespace

ServiceCounts::ServiceCounts(const ArrivalPhases& arrivals, const Matrix& when_full,
                             std::shared_ptr<const InputLaw> service, double floor)
    : service_(std::move(service)),
      floor_(floor),
      jumps_per_service_(jump_margin * arrivals.jump_rate),
      load_(arrivals.load),
      silent_(uniformized(arrivals.silent, arrivals.rates, jumps_per_service_)),
      arriving_((1 / jumps_per_service_) * arrivals.arriving),
      full_(uniformized(arrivals.silent + when_full, {}, jumps_per_service_)),
      mixing_jumps_(mixing_steps(full_)) {}

Matrix ServiceCounts::follow(const Matrix& start, std::size_t height, Weighting weighting,
                             const Visit& visit) const {
  const std::size_t last = start.rows() - height;  // the first row of the full queue
  Matrix count = start;
  Matrix next = start;
  Matrix full = start.block(last, 0, height, start.columns());
  Matrix total(height, start.columns());
  std::size_t low = 0;
  std::size_t high = last;
  JumpWeights weights;
  double idle_jumps = 0;  // since all counts reached the last
  for (std::size_t n = 0;; ++n) {
    if (n == weights.own.size()) {
      weights = jump_weights(*service_, jumps_per_service_, std::max<std::size_t>(4 * n, 64),
                             weighting == Weighting::time);
    }
    const double rest = weights.rest[n];
    const auto is_empty = [&](std::size_t row) {
      return std::ranges::max(count.storage(row, height)) * std::min(rest, 1.0) <= floor_;
    };
    while (low < high && is_empty(high - height)) high -= height;
    while (low < high && is_empty(low)) low += height;
    const bool settled =
        low == high && (++idle_jumps > mixing_jumps_ || rest <= epsilon * least_entry(total));
    if (rest <= floor_ || settled) return total.add(rest, full);
    if (n + 1 == max_table) {
      report_relative_error(rest, recursion_tolerance,
                            "a service spans too many changes of the arrivals");
      return total.add(rest, full);
    }
    total.add(weights.own[n], full);
    full = full * full_;
    if (n % 16 == 0) check_interrupt();
    if (low == high) continue;
    visit(weights.own[n], count, low, high - low);
    const std::size_t rows = high - low;
    std::ranges::fill(next.storage(low, rows + height), 0.0);
    add_product(next.storage(low, rows), count.storage(low, rows), silent_);
    add_product(next.storage(low + height, rows), count.storage(low, rows), arriving_);
    if (high == last) full += next.block(last, 0, height, start.columns());
    high = std::min(high + height, last);
    std::swap(count, next);
  }
}

Matrix ServiceCounts::weighted_sum(const Matrix& start, std::size_t height,
                                   Weighting weighting) const {
  Matrix total(start.rows(), start.columns());
  const auto add = [&](double weight, const Matrix& count, std::size_t first, std::size_t rows) {
    if (weight > 0) add_scaled(&total(first, 0), weight, count.storage(first, rows));
  };
  total.set_block(start.rows() - height, 0, follow(start, height, weighting, add));
  return total;
}

Matrix ServiceCounts::at_end(const Matrix& start, std::size_t height) const {
  return weighted_sum(start, height, Weighting::end);
}

Matrix ServiceCounts::time_spent(const Matrix& start) const {
  return weighted_sum(start, 1, Weighting::time);
}

std::vector<ServiceCounts::Found> ServiceCounts::found_by_jumps(const Matrix& start) const {
  const Vector chances = arriving_.row_sums();
  std::vector<Found> jumps;
  std::size_t kept = 0;
  follow(start, 1, Weighting::time,
         [&](double /*weight*/, const Matrix& count, std::size_t first, std::size_t rows) {
           kept += rows;
           if (kept > most_found) {
             throw std::invalid_argument(
                 "capacity is too large for more than the mean of the wait with these arrivals and "
                 "this service; lower it, or use simulate");
           }
           jumps.push_back({first, count.block(first, 0, rows, count.columns()) * chances});
         });
  return jumps;
}

double ServiceCounts::cost(std::size_t values) const {
  const double longest = service_->quantile(std::max(floor_, 1e-300), Side::upper);
  const double filling = jumps_per_service_ * poisson_reach(static_cast<double>(values)) / load_;
  const double jumps = std::min(poisson_reach(jump_rate() * longest), filling + 4 * mixing_jumps_);
  const auto size = static_cast<double>(values);
  const auto states = static_cast<double>(full_.rows());
  return jumps * (std::min(jumps, size) * states + size) * states *
         static_cast<double>(full_.stride());
}

}  // namespace qcore::detail::ggc
