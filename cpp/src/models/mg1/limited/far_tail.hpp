#pragma once

// With no buffer, the part of the wait that lies beyond any table.
//
// h^floor(u / L) is the sum of c(y) y^u over the L roots of y^L = h, with c(y) the mean of y^-j
// over j < L. For one root, z = f y lies next to 1 and the sum over the customers converges slowly,
// but it has a closed form. For the others it oscillates, and converges fast under a smooth window.

#include "models/mg1/limited/tagged.hpp"

namespace qcore::detail::limited {

/// The slow root's part of the sum of all discounts, less what the windowed table holds of it.
/// `known` is windowed already.
template <class Discount>
[[nodiscard]] typename Discount::Number far_tail(const Queue& queue, const LowStates& low,
                                                 const PeriodStarts& starts, const Vector& window,
                                                 const Discount& discount,
                                                 const Discounts<typename Discount::Number>& known);

}  // namespace qcore::detail::limited
