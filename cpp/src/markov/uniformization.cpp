#include "markov/uniformization.hpp"

#include <cmath>

#include "markov/exponential.hpp"
#include "markov/fundamental_matrix.hpp"

namespace qcore::detail {

Uniformization::Uniformization(const AbsorbingChain& chain, double killing)
    : jump_(Matrix::identity(chain.size() + 3)) {
  const std::size_t phases = chain.size();
  const Matrix moves(phases, phases, chain.moves);
  const Vector exits = plus(Vector(phases, killing), chain.exits);
  jump_rate_ = std::ranges::max(plus(outflows(moves), exits));
  jump_.set_block(0, 0, uniformized(moves, exits, jump_rate_));
  for (std::size_t i = 0; i < phases; ++i) {
    jump_(i, phases) = chain.exits[i] / jump_rate_;
    jump_(i, phases + 1) = killing / jump_rate_;
    jump_(i, phases + 2) = 1;
  }
}

ChainState Uniformization::at(const Vector& initial, double time) const {
  const std::size_t phases = initial.size();
  const double jumps = std::min(jump_rate_ * time, 1e300);
  Matrix start(1, jump_.rows());
  std::ranges::copy(initial, start.row(0).begin());
  start = after_jumps(std::move(start), jump_, jumps - std::floor(jumps));
  Vector row(start.row(0).begin(), start.row(0).end());
  if (jumps >= 1) {
    const auto& powers = powers_.get([&] {
      return std::make_unique<const ChainPowers>(
          after_jumps(Matrix::identity(jump_.rows()), jump_, 1.0), phases, phases + 2);
    });
    row = powers->advance(std::move(row), std::floor(jumps));
  }
  const double absorbed = row[phases];
  const double elapsed = row.back() / jump_rate_;
  row.resize(phases);
  return {std::move(row), absorbed, elapsed};
}

}  // namespace qcore::detail
