#include "markov/chain_powers.hpp"

#include <cmath>

#include "numerics/numbers/sum.hpp"

namespace qcore::detail {

ChainPowers::ChainPowers(Matrix step, std::size_t transient, std::size_t states)
    : transient_(transient), states_(states), step_(tidied(std::move(step))) {}

/// Each squaring would double the error of a row's sum, which is a slow rate of absorption.
ChainPowers::Square ChainPowers::tidied(Matrix transitions) const {
  bool is_last = true;
  for (std::size_t i = 0; i < transient_; ++i) {
    const std::span<double> chances = transitions.row(i).first(states_);
    const double total = sum(chances);
    for (double& chance : chances) chance /= total;
    is_last = is_last && std::ranges::max(chances.first(transient_)) == 0;
  }
  for (std::size_t i = transient_; i < transitions.rows(); ++i) {
    std::ranges::fill(transitions.row(i), 0.0);
    transitions(i, i) = 1;
  }
  return {std::move(transitions), is_last};
}

Vector ChainPowers::advance(Vector row, double steps) const {
  const Square* square = &step_;
  for (int k = 0; steps > 0; ++k, steps = std::floor(steps / 2)) {
    if (k > 0)
      square = &squares_.get(k, [&] { return tidied(square->transitions * square->transitions); });
    if (square->is_last) return row * square->transitions;
    if (std::fmod(steps, 2) == 1) row = row * square->transitions;
  }
  return row;
}

}  // namespace qcore::detail
