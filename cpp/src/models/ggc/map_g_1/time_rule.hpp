#pragma once

// E[exp(QS)] for a generator Q and any time S, at a cost that is logarithmic in Q's stiffness.
//
// Each octave of time is cut into equal panels, on which exp(Qx) is interpolated at Gauss's nodes.
// The nodes of one octave are twice those of the last, so their matrices come by squaring.

#include <vector>

#include "distributions/input_law.hpp"
#include "numerics/linalg/matrix.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::ggc {

/// A law as weights at those nodes, with its mean as the unit of time.
class TimeRule {
 public:
  /// For generators with this many states, none of which is left at a greater rate than
  /// `jump_rate`.
  TimeRule(const InputLaw& law, std::size_t states, double jump_rate);

  /// The rule of the equilibrium law, whose density is P(S > x) / `mean`. It needs the true mean
  /// for the part of a heavy tail that lies past the last panel.
  [[nodiscard]] TimeRule equilibrium(double mean) const;

  /// E[exp(QS)]. The diagonal of the generator is not read.
  [[nodiscard]] Matrix transitions(const Matrix& generator) const;

 private:
  [[nodiscard]] double start(std::size_t panel) const;
  [[nodiscard]] double width(std::size_t panel) const;
  /// exp(Qx) at the nodes of the first panel, and then at its end.
  [[nodiscard]] std::vector<Matrix> first_panel(const Matrix& generator) const;

  double jump_rate_;
  std::size_t per_octave_;  ///< a power of two; the first panels, twice as many, start at zero
  double least_width_;
  std::vector<GaussRule::Row> weights_;
  double beyond_ = 0;  ///< the probability past the last panel
};

}  // namespace qcore::detail::ggc
