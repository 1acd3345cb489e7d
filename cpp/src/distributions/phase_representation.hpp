#pragma once

#include "markov/resolvent.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/distributions.hpp"

namespace qcore::detail {

/// A law with more phases than this tells only their number. Its matrix would take over 8 MB.
inline constexpr std::size_t most_stored_phases = 1024;

/// A phase-type law in Neuts's form. What `initial` lacks of 1 is an atom at zero.
struct PhaseRepresentation {
  Vector initial;
  AbsorbingChain chain;
  std::size_t phases = initial.size();

  /// False if there are too many phases, and `initial` and `chain` are empty.
  [[nodiscard]] bool is_stored() const { return !initial.empty(); }

  /// What rounding leaves of a sum of 1 is no atom.
  [[nodiscard]] double atom() const {
    const double rest = is_stored() ? 1 - sum(initial) : 0;
    return rest > 4 * epsilon ? rest : 0;
  }
};

/// A time with this `atom` at zero, and then another.
[[nodiscard]] PhaseRepresentation in_series(const PhaseRepresentation& first, double atom,
                                            const PhaseRepresentation& second);

[[nodiscard]] inline bool is_exponential(const std::shared_ptr<const PhaseRepresentation>& law) {
  return law && law->phases == 1 && law->atom() == 0;
}

/// The law itself, for a caller that knows the `atom` to more digits than a difference has. It
/// may know the `mean_times` to absorption too.
[[nodiscard]] Distribution phase_type_law(PhaseRepresentation phases, double atom,
                                          Vector mean_times = {});

}  // namespace qcore::detail
