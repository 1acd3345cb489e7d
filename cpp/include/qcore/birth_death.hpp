#pragma once

#include <vector>

#include "qcore/map.hpp"
#include "qcore/model.hpp"

namespace qcore {

struct BirthDeathParameters {
  double arrival_rate = 0;
  /// At n - 1, the total rate of completions with n in service. Its size is the number of servers.
  std::vector<double> service_rates;
  Whole capacity = unbounded;  ///< with the customers in service
  /// At n, what multiplies the arrival rate with n present. The last entry holds on.
  std::vector<double> arrival_factors{1};
  OnUnstable on_unstable = OnUnstable::raise;
  /// Bursty arrivals, in place of the `arrival_rate` and its factors.
  std::optional<MAP> arrivals{};
};

/// A queue whose rates depend on the number present: finite sources, machine repair, discouraged
/// customers, or a server that slows down as its batch grows.
///
/// Shares and times are those that arrivals see. Each of those in service is equally likely to be
/// the next to finish.
class BirthDeath : public Model {
 public:
  explicit BirthDeath(BirthDeathParameters parameters);

  [[nodiscard]] const BirthDeathParameters& parameters() const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
