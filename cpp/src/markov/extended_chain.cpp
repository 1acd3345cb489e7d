#include "markov/extended_chain.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

/// A probability whose logarithm is below this is dropped, before its exponent overflows.
constexpr double least_log = -0x1p60;
/// Once that of survival is below this, a logarithm is in proportion to the time.
constexpr double linear_log = -0x1p56;
/// It cannot be so before this many doublings, and a double counts no more jumps than the second.
constexpr int least_linear_doublings = 56;
constexpr int most_doublings = 1023;

}  // namespace

ExtendedChain::ExtendedChain(const AbsorbingChain& chain)
    : size_(chain.size() + 1), jump_(size_ * size_) {
  const std::size_t phases = chain.size();
  Vector outflow = chain.exits;
  for (std::size_t i = 0; i < phases; ++i) {
    outflow[i] += sum(std::span(chain.moves).subspan(i * phases, phases));
  }
  jump_rate_ = std::ranges::max(outflow);
  for (std::size_t i = 0; i < phases; ++i) {
    for (std::size_t j = 0; j < phases; ++j) {
      jump_[i * size_ + j] =
          (j == i ? jump_rate_ - outflow[i] : chain.moves[i * phases + j]) / jump_rate_;
    }
    jump_[i * size_ + phases] = chain.exits[i] / jump_rate_;
  }
  jump_.back() = 1;
}

ExtendedChain::Rows ExtendedChain::product(const Rows& rows, const Rows& matrix) const {
  Rows result(rows.size());
  for (std::size_t start = 0; start < rows.size(); start += size_) {
    check_interrupt();
    for (std::size_t k = 0; k < size_; ++k) {
      const Extended factor = rows[start + k];
      if (factor.is_zero()) continue;
      for (std::size_t j = 0; j < size_; ++j) result[start + j] += factor * matrix[k * size_ + j];
    }
  }
  return result;
}

/// `rows` after a Poisson number of jumps whose mean is at most 1.
ExtendedChain::Rows ExtendedChain::after_jumps(Rows rows, Extended mean) const {
  for (Extended& entry : rows) entry *= std::exp(-mean.value());
  Rows term = rows;
  bool growing = true;
  for (double k = 1; growing; ++k) {
    term = product(term, jump_);
    growing = false;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      term[i] *= mean / k;
      growing = growing || term[i] > rows[i] * (epsilon / 4);
      rows[i] += term[i];
    }
  }
  return rows;
}

/// Each squaring would double the error of a row's sum, which is a slow rate of absorption.
ExtendedChain::Rows ExtendedChain::normalized(Rows rows) const {
  for (std::size_t start = 0; start < rows.size(); start += size_) {
    const std::span row = std::span(rows).subspan(start, size_);
    const Extended total = std::accumulate(row.begin(), row.end(), Extended());
    for (Extended& entry : row) entry = entry.log() < least_log ? 0 : entry / total;
  }
  return rows;
}

/// The transitions over 2^doublings mean times between jumps.
const ExtendedChain::Rows& ExtendedChain::transitions(int doublings) const {
  return powers_.get(doublings, [&] {
    if (doublings > 0)
      return normalized(product(transitions(doublings - 1), transitions(doublings - 1)));
    Rows rows(size_ * size_);
    for (std::size_t i = 0; i < size_; ++i) rows[i * (size_ + 1)] = 1;
    return normalized(after_jumps(std::move(rows), 1));
  });
}

/// `time`, or an earlier one from which on the logarithms are in proportion to it.
double ExtendedChain::followed_until(const Rows& start, double time) const {
  for (int k = least_linear_doublings; std::ldexp(1 / jump_rate_, k) < time; ++k) {
    const Rows row = product(start, transitions(k));
    const Extended survival = std::accumulate(row.begin(), row.end() - 1, Extended());
    if (survival.log() < linear_log || k == most_doublings) return std::ldexp(1 / jump_rate_, k);
  }
  return time;
}

double ExtendedChain::log_expectation(const Vector& initial, double time,
                                      const Vector& weights) const {
  Rows row(initial.begin(), initial.end());
  row.resize(size_);
  const double reached = followed_until(row, time);
  double whole = std::floor(jump_rate_ * reached);
  row = after_jumps(std::move(row), Extended(jump_rate_) * reached - whole);
  for (int k = 0; whole > 0; ++k, whole = std::floor(whole / 2)) {
    if (std::fmod(whole, 2) == 1) row = product(row, transitions(k));
  }
  Extended total;
  for (std::size_t i = 0; i < weights.size(); ++i) total += row[i] * weights[i];
  return total.log() * (time > reached ? time / reached : 1);
}

}  // namespace qcore::detail
