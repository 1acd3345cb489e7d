#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "numerics/numbers/lattice.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// What inversion needs to know of a function besides its transform.
struct Regularity {
  /// The absolute error that is promised.
  double tolerance = inversion_tolerance;
  /// Spacings at which the function may have a train of peaks or steps. Their frequency can lie
  /// far above that of everything else, where a series that looks converged would miss it.
  std::vector<double> periods{};
  /// The cost of one value of the transform, in multiply-adds. It bounds the number of terms.
  double cost = 100;

  /// Whether it may have kinks or jumps. If not, more terms are sure to pay, and more are afforded.
  bool rough = false;
  /// A lattice that holds all of them. If it is exact, so is the inversion.
  std::optional<Lattice> lattice{};
  /// More `periods`, if any, for a line at this negative abscissa. It weighs long times more, and
  /// so may bring out a rare one. This refers to the inputs.
  std::function<std::vector<double>(double shift)> tilted_periods{};
  /// Whether an input's transform comes back near a modulus of 1, as that of a few atoms often
  /// does.
  bool resonates_strongly = false;

  // A result sets the rest for itself, after it has merged its inputs.

  /// Whether the function is constant between its jumps.
  bool is_step_function = false;
  /// The component that is a density, and so has a pulse for each atom.
  std::optional<std::size_t> density{};

  /// Takes in the regularity of another input.
  void merge(const Regularity& other);

  /// The span of the lattice, if that is exact.
  [[nodiscard]] std::optional<double> span() const {
    return lattice && lattice->is_exact() ? std::optional(lattice->span) : std::nullopt;
  }
  /// The cause of a missed promise, with the remedy.
  [[nodiscard]] const char* cause_of_failure() const;
};

}  // namespace qcore::detail
