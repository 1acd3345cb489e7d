#pragma once

// A search for what a short Fourier series cannot see, and would seem to converge without:
// singularities right of its line, and singularities near the line above its last node.

#include <optional>
#include <vector>

#include "qcore/inversion.hpp"

namespace qcore::detail {

/// A stretch of frequencies.
struct Stretch {
  double from;
  double length;
};

/// The function may hold an oscillation of at most this frequency, of size amplitude exp(rate t).
struct Resonance {
  double frequency;
  double amplitude;
  double rate;
  Stretch seen;  ///< the shortest stretch in which the search has seen it
};

struct Singularities {
  /// The function grows like exp(shift t), or more slowly.
  double shift = 0;
  /// False if every shift that was tried left singularities to its right.
  bool settled = false;
  std::vector<Resonance> resonances{};  ///< in order of frequency
};

/// Searches the transform for inversion at times from `earliest` to `latest`. Given an `abscissa`,
/// it looks for no growth, and for strong oscillations only.
[[nodiscard]] Singularities find_singularities(const ComplexFunction& transform, double earliest,
                                               double latest, double tolerance,
                                               std::optional<double> abscissa);

}  // namespace qcore::detail
