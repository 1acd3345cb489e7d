#pragma once

// The arrivals during a service, by uniformization: Lucantoni, "New results on the single server
// queue with a batch Markovian arrival process". The jumps are a Poisson stream, whose counts every
// law knows, and each jump is an arrival or not.

#include <functional>

#include "models/ggc/arrival_phases.hpp"

namespace qcore::detail::ggc {

/// A count is held as a tall matrix, with equally many rows for each value. The last value stands
/// for a full queue. The unit of time is the mean service.
class ServiceCounts {
 public:
  /// An arrival at a full queue changes the state by `when_full`, in the place of D1.
  /// Probabilities below the `floor` are dropped.
  ServiceCounts(const ArrivalPhases& arrivals, const Matrix& when_full,
                std::shared_ptr<const InputLaw> service, double floor);

  /// The count as the service ends, and the mean time at each count, from the count at its start.
  [[nodiscard]] Matrix at_end(const Matrix& start, std::size_t height) const;
  [[nodiscard]] Matrix time_spent(const Matrix& start) const;

  /// The chance that one jump is an arrival that finds each count from `least` on, short of full.
  struct Found {
    std::size_t least;
    Vector chances;
  };
  /// That for each jump in turn, given that the service lasts so long.
  [[nodiscard]] std::vector<Found> found_by_jumps(const Matrix& start) const;
  /// Jumps per unit of the service's own time.
  [[nodiscard]] double jump_rate() const { return jumps_per_service_ / service_->mean(); }

  /// About how many multiply-adds `at_end` takes for a count of that many values.
  [[nodiscard]] double cost(std::size_t values) const;

 private:
  enum class Weighting { end, time };
  /// Takes a jump's weight, and the count before it with the range of its rows that are not zero.
  using Visit = std::function<void(double weight, const Matrix& count, std::size_t first_row,
                                   std::size_t rows)>;

  /// Returns the weighted sum of the rows of the full queue.
  Matrix follow(const Matrix& start, std::size_t height, Weighting weighting,
                const Visit& visit) const;
  [[nodiscard]] Matrix weighted_sum(const Matrix& start, std::size_t height,
                                    Weighting weighting) const;

  std::shared_ptr<const InputLaw> service_;
  double floor_;
  double jumps_per_service_;
  double load_;
  Matrix silent_;
  Matrix arriving_;
  Matrix full_;
  double mixing_jumps_;  ///< after which a full queue has forgotten its state
};

}  // namespace qcore::detail::ggc
