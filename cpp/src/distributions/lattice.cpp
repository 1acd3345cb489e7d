#include "distributions/lattice.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

bool hold_all_mass(const std::vector<Atom>& atoms) {
  Sum total;
  for (const Atom& atom : atoms) total += atom.mass;
  // The steps of a sampled function are each found to about this.
  return total.value() > 1 - 1e-13;
}

}  // namespace

bool is_discrete(const InputLaw& law) { return hold_all_mass(law.atoms()); }

std::optional<Lattice> lattice_of(const std::vector<const InputLaw*>& laws) {
  Vector times;
  Regularity apart;
  for (const InputLaw* law : laws) {
    const std::vector<Atom> atoms = law->atoms();
    if (!hold_all_mass(atoms)) return {};
    const auto known = static_cast<std::ptrdiff_t>(times.size());
    for (const Atom& atom : atoms) times.push_back(atom.time);
    std::ranges::inplace_merge(times, times.begin() + known);
    if (laws.size() > 1) apart.merge(law->regularity());
  }
  // Laws with different kinds of noise show theirs only apart, and a span that is no short decimal
  // is the same for all only if it is found from all.
  const std::optional<Lattice> together = lattice_through(times);
  const bool is_coarser =
      apart.lattice && (!together || apart.lattice->span > 1.5 * together->span);
  return is_coarser ? apart.lattice : together;
}

std::vector<Atom> atoms_in_spans(const InputLaw& law, const Lattice& lattice) {
  std::vector<Atom> atoms = law.atoms();
  for (Atom& atom : atoms) atom.time = std::round(atom.time / lattice.span);
  return joined(std::move(atoms));
}

std::vector<Atom> joined(std::vector<Atom> atoms) {
  if (!std::ranges::is_sorted(atoms, {}, &Atom::time)) {
    std::ranges::stable_sort(atoms, {}, &Atom::time);
  }
  std::vector<Atom> distinct;
  for (const Atom& atom : atoms) {
    if (distinct.empty() || atom.time > distinct.back().time) distinct.push_back({atom.time, 0});
    distinct.back().mass += atom.mass;
  }
  return distinct;
}

}  // namespace qcore::detail
