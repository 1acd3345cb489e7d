#pragma once

#include "numerics/linalg/matrix.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// A table of probabilities, and after it a discrete phase-type tail: the count is the table's size
/// plus j with the probability initial steps^j exits.
struct MatrixGeometric {
  Vector head;
  Vector initial;
  Matrix steps;
  Vector exits;  ///< what each row of `steps` lacks of 1
};

[[nodiscard]] Count matrix_geometric_count(MatrixGeometric law);

}  // namespace qcore::detail
