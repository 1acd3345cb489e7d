#pragma once

#include "distributions/input_law.hpp"
#include "numerics/numbers/lattice.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// Any wait, followed by an independent service.
[[nodiscard]] Time sojourn_time(std::shared_ptr<const InvertedTime> wait,
                                std::shared_ptr<const InputLaw> service);

/// The same for a constant service, which needs no inversion.
[[nodiscard]] Time shifted_wait(std::shared_ptr<const TimeLaw> wait,
                                std::shared_ptr<const InputLaw> service);

/// The same for a service that has atoms alone, as a sum over them. A `lattice` holds both laws.
[[nodiscard]] Time sojourn_by_atoms(std::shared_ptr<const TimeLaw> wait,
                                    std::shared_ptr<const InputLaw> service,
                                    std::optional<Lattice> lattice);

}  // namespace qcore::detail
