#include "models/ggc/arrival_phases.hpp"

#include "arrivals/markov_arrivals.hpp"
#include "markov/fundamental_matrix.hpp"

namespace qcore::detail::ggc {
namespace {

MarkovArrivals renewal_process(const PhaseRepresentation& gaps) {
  Vector arriving;
  for (const double exit : gaps.chain.exits) {
    for (const double share : gaps.initial) arriving.push_back(exit * share);
  }
  return {gaps.phases, gaps.chain.moves, arriving};
}

/// A row of the identity for each column that is not zero.
Matrix used_columns(const Matrix& matrix) {
  const Vector totals = matrix.transposed().row_sums();
  Matrix chosen(totals.size() - std::ranges::count(totals, 0.0), totals.size());
  for (std::size_t j = 0, row = 0; j < totals.size(); ++j) {
    if (totals[j] > 0) chosen(row++, j) = 1;
  }
  return chosen;
}

}  // namespace

ArrivalPhases::ArrivalPhases(const Queue& queue) : load(queue.load()) {
  const double mean = queue.service->mean();
  const MarkovArrivals process =
      queue.map ? MarkovArrivals::of(*queue.map)
                : renewal_process(rescaled(*queue.gap_phases, mean, instant_rate));
  const std::size_t states = process.size();
  const double unit = queue.map ? mean : 1;
  silent = unit * Matrix(states, states, process.gap().moves);
  arriving = unit * Matrix(states, states, process.arriving());
  rates = times(unit, process.gap().exits);
  starting = queue.map ? used_columns(arriving) : Matrix(1, states, process.after_arrival());
  ending = queue.map ? arriving * starting.transposed() : Matrix(states, 1, rates);
  stationary = process.stationary();
  jump_rate = std::ranges::max(plus(outflows(silent), rates));
}

PhaseRepresentation rescaled(const PhaseRepresentation& law, double unit, double rate) {
  const std::size_t size = phases_with_atom(law);
  PhaseRepresentation made{law.initial, {Vector(size * size), times(unit, law.chain.exits)}, size};
  made.initial.resize(size, law.atom());
  made.chain.exits.resize(size, rate);
  for (std::size_t i = 0; i < law.phases; ++i) {
    add_scaled(&made.chain.moves[i * size], unit,
               std::span(law.chain.moves).subspan(i * law.phases, law.phases));
  }
  return made;
}

std::size_t arrival_states(const Queue& queue) {
  return queue.map ? MarkovArrivals::of(*queue.map).size() : phases_with_atom(*queue.gap_phases);
}

}  // namespace qcore::detail::ggc
