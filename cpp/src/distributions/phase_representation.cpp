#include "distributions/phase_representation.hpp"

namespace qcore::detail {

PhaseRepresentation in_series(const PhaseRepresentation& first, double atom,
                              const PhaseRepresentation& second) {
  const std::size_t size = first.phases + second.phases;
  PhaseRepresentation both{Vector(size), {Vector(size * size), Vector(size)}};
  for (std::size_t i = 0; i < first.phases; ++i) {
    both.initial[i] = first.initial[i];
    both.chain.exits[i] = first.chain.exits[i] * second.atom();
    std::copy_n(&first.chain.moves[i * first.phases], first.phases, &both.chain.moves[i * size]);
    add_scaled(&both.chain.moves[i * size + first.phases], first.chain.exits[i],
               std::span<const double>(second.initial));
  }
  for (std::size_t j = 0, i = first.phases; i < size; ++i, ++j) {
    both.initial[i] = atom * second.initial[j];
    both.chain.exits[i] = second.chain.exits[j];
    std::copy_n(&second.chain.moves[j * second.phases], second.phases,
                &both.chain.moves[i * size + first.phases]);
  }
  return both;
}

}  // namespace qcore::detail
