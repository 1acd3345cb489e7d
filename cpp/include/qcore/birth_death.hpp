#pragma once

#include <vector>

#include "qcore/model.hpp"

namespace qcore {

struct BirthDeathParameters {
  double arrival_rate;
  /// At n - 1, the total rate of completions with n in service. Its size is the number of servers.
  std::vector<double> service_rates;
  Whole capacity = unbounded;  ///< with the customers in service
  /// At n, what multiplies the arrival rate with n present. The last entry holds on.
  std::vector<double> arrival_factors{1};
  OnUnstable on_unstable = OnUnstable::raise;
};

/// A queue whose rates depend on the number present: finite sources, machine repair, discouraged
/// customers, or a server that slows down as its batch grows.
///
/// Shares and waits are those that arrivals see. The sojourn's mean is in the summary, and
/// `sojourn_time` throws `NotImplementedError`.
class BirthDeath : public Model {
 public:
  explicit BirthDeath(BirthDeathParameters parameters);

  [[nodiscard]] const BirthDeathParameters& parameters() const;

 private:
  friend struct detail::ModelAccess;
  using Model::Model;
};

}  // namespace qcore
