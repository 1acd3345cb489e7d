#pragma once

// The results of a model whose input times may lie on a lattice.

#include <functional>
#include <memory>
#include <vector>

#include "distributions/input_law.hpp"
#include "numerics/numbers/lattice.hpp"

namespace qcore::detail {

/// A model's input times. An entry may be null.
using InputLaws = std::vector<std::shared_ptr<const InputLaw>>;

/// Inputs with the noise taken out of any that lie on a lattice but for it.
struct RoundedInputs {
  explicit RoundedInputs(InputLaws given);

  /// x, or the point that it counts as, placed so that it is not below any atom of that point.
  [[nodiscard]] double counted(double x) const;

  InputLaws laws;
  bool have_moved = false;
  /// The one that they share, with the noise that they had.
  std::optional<Lattice> lattice;
};

/// The result `given` of these inputs, with its atoms and jumps on their lattice. An argument
/// within the noise of a point counts as that point, and so does a quantile. `solve` makes the same
/// result of other inputs. Moments and the transform stay those of `given`.
[[nodiscard]] Time rounded_time(Time given, InputLaws inputs,
                                std::function<Time(const InputLaws&)> solve);

/// The same for a result that is an input itself, as the sojourn is where nobody waits.
[[nodiscard]] Time rounded_time(const std::shared_ptr<const InputLaw>& input);

}  // namespace qcore::detail
