#pragma once

// Confidence intervals from balanced half-samples of a run's sections (McCarthy,
// "Pseudo-replication: half samples"). For a mean they are those of batch means. Unlike the
// jackknife's, they hold for a quantile of rounded times too.

#include "qcore/simulation.hpp"
#include "simulation/times.hpp"

namespace qcore::detail::simulation {

class HalfSamples {
 public:
  /// For runs that have at least this many `groups`, a power of two. A log's intervals promise
  /// less, and do not warn of their skewness.
  HalfSamples(std::size_t groups, bool is_log) : groups_(groups), is_log_(is_log) {}

  [[nodiscard]] std::size_t size() const { return 2 * (groups_ - 1); }
  /// Halves 2 r and 2 r + 1 are the two signs of row r + 1 of Sylvester's Hadamard matrix.
  [[nodiscard]] Simulation half(const Simulation& whole, std::size_t index) const;

  /// From a statistic of the whole run, and of each half in turn. With `warns`, it does so if the
  /// sections cannot show the error.
  [[nodiscard]] std::pair<double, double> interval(double whole, std::span<const double> halves,
                                                   double confidence, bool warns) const;
  [[nodiscard]] std::pair<double, double> interval(
      const Simulation& whole, const std::function<double(const Simulation&)>& statistic,
      double confidence) const;

 private:
  std::size_t groups_;
  bool is_log_;
  std::shared_ptr<Doubts> doubts_ = std::make_shared<Doubts>();
};

}  // namespace qcore::detail::simulation
