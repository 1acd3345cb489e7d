#include "markov/extended_chain.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "markov/exponential.hpp"
#include "markov/fundamental_matrix.hpp"

namespace qcore::detail {
namespace {

/// A probability whose logarithm is below this is dropped, before its exponent overflows.
constexpr double least_log = -0x1p60;
/// Once that of survival is below this, a logarithm is in proportion to the time.
constexpr double linear_log = -0x1p56;
/// It cannot be so before this many doublings, and a double counts no more jumps than the second.
constexpr int least_linear_doublings = 56;
constexpr int most_doublings = 1023;

Extended total_of(std::span<const Extended> terms) {
  return std::accumulate(terms.begin(), terms.end(), Extended());
}

/// Each squaring would double the error of a row's sum, which is a slow rate of absorption.
Rows<Extended> normalized(Rows<Extended> rows) {
  for (std::size_t i = 0; i < rows.height(); ++i) {
    const Extended total = total_of(rows[i]);
    for (Extended& entry : rows[i]) entry = entry.log() < least_log ? 0 : entry / total;
  }
  return rows;
}

}  // namespace

ExtendedChain::ExtendedChain(const AbsorbingChain& chain)
    : jump_(chain.size() + 1, chain.size() + 1) {
  const Matrix moves(chain.size(), chain.size(), chain.moves);
  jump_rate_ = std::ranges::max(plus(outflows(moves), chain.exits));
  const Matrix jump = uniformized(moves, chain.exits, jump_rate_);
  for (std::size_t i = 0; i < chain.size(); ++i) {
    std::ranges::copy(jump.row(i), jump_[i].begin());
    jump_[i].back() = chain.exits[i] / jump_rate_;
  }
  jump_.terms.back() = 1;
}

/// The transitions over 2^doublings mean times between jumps.
const Rows<Extended>& ExtendedChain::transitions(int doublings) const {
  return powers_.get(doublings, [&] {
    if (doublings > 0) return normalized(transitions(doublings - 1) * transitions(doublings - 1));
    Rows<Extended> identity(jump_.width, jump_.width);
    for (std::size_t i = 0; i < jump_.width; ++i) identity[i][i] = 1;
    return normalized(after_jumps(std::move(identity), jump_, Extended(1)));
  });
}

/// `time`, or an earlier one from which on the logarithms are in proportion to it.
double ExtendedChain::followed_until(const Rows<Extended>& start, double time) const {
  for (int k = least_linear_doublings; std::ldexp(1 / jump_rate_, k) < time; ++k) {
    const Rows<Extended> row = start * transitions(k);
    const Extended survival = total_of(row[0].first(row.width - 1));
    if (survival.log() < linear_log || k == most_doublings) return std::ldexp(1 / jump_rate_, k);
  }
  return time;
}

double ExtendedChain::log_expectation(const Vector& initial, double time,
                                      const Vector& weights) const {
  Rows<Extended> row(1, jump_.width);
  std::ranges::copy(initial, row.terms.begin());
  const double reached = followed_until(row, time);
  double whole = std::floor(jump_rate_ * reached);
  row = after_jumps(std::move(row), jump_, Extended(jump_rate_) * reached - whole);
  for (int k = 0; whole > 0; ++k, whole = std::floor(whole / 2)) {
    if (std::fmod(whole, 2) == 1) row = row * transitions(k);
  }
  Extended total;
  for (std::size_t i = 0; i < weights.size(); ++i) total += row.terms[i] * weights[i];
  return total.log() * (time > reached ? time / reached : 1);
}

}  // namespace qcore::detail
