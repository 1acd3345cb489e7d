#pragma once

// A search for what a short Fourier series cannot see, and would seem to converge without:
// singularities right of its line, and singularities near the line above its last node.

#include <vector>

#include "qcore/inversion.hpp"

namespace qcore::detail {

/// The function may hold an oscillation of at most this frequency, of size amplitude exp(rate t).
struct Resonance {
  double frequency;
  double amplitude;
  double rate;
};

struct Survey {
  /// The function grows like exp(shift t), or more slowly.
  double shift = 0;
  /// False if every shift that was tried left singularities to its right.
  bool settled = false;
  std::vector<Resonance> resonances{};
};

/// Surveys the transform for inversion at times from `earliest` to `latest`.
[[nodiscard]] Survey survey_of(const ComplexFunction& transform, double earliest, double latest,
                               double tolerance);

}  // namespace qcore::detail
