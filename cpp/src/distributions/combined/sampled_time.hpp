#pragma once

// Any time as its atoms and a piecewise fit of the rest of its tail. That is what a sum needs in
// the time domain, and what a model needs of an input.

#include "distributions/custom/tail.hpp"

namespace qcore::detail {

/// A piece may miss the tail by this share of its start.
inline constexpr double fit_error = 1e-11;

struct SampledTime {
  explicit SampledTime(const TimeLaw& law);

  /// P(T > x) without the atoms, and with them, for any x.
  [[nodiscard]] double continuous_sf(double x) const;
  [[nodiscard]] double sf(double x) const;
  [[nodiscard]] double density(double x) const;

  [[nodiscard]] Distribution distribution() const;

  std::vector<Atom> atoms;
  Vector atoms_from;
  std::vector<Piece> tails;
  std::vector<Piece> densities;
  Support support;
  Tail beyond;
  double tolerance;
};

/// The mass of each atom and all later ones, and a last 0. From those, the mass above x.
[[nodiscard]] Vector masses_from(const std::vector<Atom>& atoms);
[[nodiscard]] double mass_above(const std::vector<Atom>& atoms, const Vector& from, double x);

/// What a sum or an extreme of times promises: more than its own, if a part promises no better.
[[nodiscard]] double tolerance_of(const TimeLaw& law);

}  // namespace qcore::detail
