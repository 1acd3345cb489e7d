#pragma once

// The numbers waiting and present in M/D/c. Whoever is in service has left a service time later, so
// the number waiting Q obeys Q' = (Q + A - c)^+, for the Poisson number A of arrivals in that time
// (Crommelin, "Delay probability formulae when the holding times are constant").

#include "models/ggc/queue.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore::detail::ggc {

class ConstantServiceLength {
 public:
  explicit ConstantServiceLength(const Queue& queue);

  [[nodiscard]] double load() const { return load_; }
  [[nodiscard]] double servers() const { return servers_; }

  [[nodiscard]] const TailedWindow& waiting() const;
  [[nodiscard]] TailedWindow present() const;
  [[nodiscard]] double mean_waiting() const;
  /// E[Q (Q - 1) ... (Q - order + 1)].
  [[nodiscard]] Extended factorial_moment(std::size_t order) const;

 private:
  [[nodiscard]] Complex log_step(Complex x) const;
  [[nodiscard]] double tail_decay() const;
  [[nodiscard]] std::optional<double> mean_from_roots() const;

  double load_;
  double servers_;
  double spare_;  ///< the servers less the load
  Lazy<TailedWindow> waiting_;
};

}  // namespace qcore::detail::ggc
