#pragma once

#include "models/mg1/transient/initial.hpp"
#include "numerics/inversion/inverter.hpp"

namespace qcore::detail {

/// Inverts the transforms of the number in system. All times share its nodes.
class TransientSolver {
 public:
  TransientSolver(Queue queue, Initial initial) : queue_(std::move(queue)), initial_(initial) {}

  /// P(N(t) = n), or P(N(t) <= n) if `cumulative`.
  [[nodiscard]] Estimate level(double t, std::size_t n, bool cumulative) const;
  /// E[(N(t) - centre)^order], to within `precision` times the larger of its size and 1.
  [[nodiscard]] Estimate moment(double t, std::size_t order, std::size_t centre,
                                double precision) const;
  [[nodiscard]] const Regularity& regularity() const;
  [[nodiscard]] double tolerance() const { return regularity().tolerance; }

 private:
  using Key = std::pair<std::size_t, std::size_t>;

  /// With the cost of a pass over this many levels.
  [[nodiscard]] Regularity regularity_for(std::size_t levels) const;

  Queue queue_;
  Initial initial_;
  Lazy<Regularity> regularity_;
  Cache<std::size_t, std::unique_ptr<Inverter>> levels_;  ///< by the first level of a block
  Cache<Key, std::unique_ptr<Inverter>> moments_;         ///< by centre and highest order
};

}  // namespace qcore::detail
