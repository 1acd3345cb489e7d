#pragma once

// Laws whose times all lie on a lattice. numerics/numbers/lattice.hpp has the tolerance.

#include <optional>
#include <vector>

#include "distributions/input_law.hpp"
#include "numerics/numbers/lattice.hpp"

namespace qcore::detail {

/// Whether the law has atoms alone, and no density.
[[nodiscard]] bool is_discrete(const InputLaw& law);

/// The coarsest lattice that holds all the laws. There is none unless each is discrete and some
/// time is positive.
[[nodiscard]] std::optional<Lattice> lattice_of(const std::vector<const InputLaw*>& laws);

/// The atoms of a law on `lattice`, with each time as its whole number of spans, ascending.
[[nodiscard]] std::vector<Atom> atoms_in_spans(const InputLaw& law, const Lattice& lattice);

/// Sorts atoms by time, and joins those at the same time.
[[nodiscard]] std::vector<Atom> joined(std::vector<Atom> atoms);

}  // namespace qcore::detail
