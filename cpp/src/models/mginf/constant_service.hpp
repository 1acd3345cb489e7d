#pragma once

#include "numerics/sequences/sequences.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The busy period or the busy cycle of the M/D/∞ queue, with the service time as the unit.
///
/// Either tail u is 1 below 1, and then solves u'(t) = -kappa u(t - 1), with kappa = rho e^-rho.
/// Stepping that forward is unstable, and its closed form alternates. Read backward from the end of
/// a unit it is a sum of positive terms: u(k - y) is the sum of u(k - j) (kappa y)^j / j! over j <
/// k.
class ConstantService {
 public:
  ConstantService(double load, bool is_cycle);

  /// For t >= 1.
  [[nodiscard]] double probability(double t, Side side) const;
  [[nodiscard]] double density(double t) const;

 private:
  /// Both sides at the whole times from 1 on. At 1 they are the limits from the left.
  struct Ends {
    Vector upper{1};
    Vector lower{0};
  };

  [[nodiscard]] double last_end() const { return static_cast<double>(period_.upper.size()); }
  [[nodiscard]] double within(const Ends& ends, double t, Side side) const;
  [[nodiscard]] double period_probability(double t, Side side) const;
  [[nodiscard]] double cycle_probability(double t, Side side) const;
  void add_unit(const Vector& weights);

  double load_;
  double idle_;
  double decay_;  ///< the rate at which the period's tail falls in the end
  bool is_cycle_;
  Ends period_;
  Ends cycle_;
};

}  // namespace qcore::detail
