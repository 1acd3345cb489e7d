#pragma once

// A search for poles near a line that delays make rough from end to end.

#include <vector>

#include "numerics/inversion/general/discs.hpp"
#include "numerics/inversion/general/screening.hpp"
#include "numerics/inversion/general/singularities.hpp"

namespace qcore::detail {

/// The line that is searched for the times from `earliest` to `latest`.
struct SearchLine {
  double shift;
  double earliest;
  double latest;
  Scales frequencies;
  double floor;  ///< residues below this are overlooked

  [[nodiscard]] double abscissa() const { return shift + 2 / latest; }
};

struct Findings {
  std::vector<Resonance> resonances;
  /// Discs beside them, which tell on which side of the line their cause lies.
  std::vector<Disc> discs;
};

/// Adds what it finds to `findings`.
void find_hidden_poles(const ComplexFunction& transform, const SearchLine& line,
                       Findings& findings);

}  // namespace qcore::detail
