#include "markov/extended_chain.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/sum.hpp"

namespace qcore::detail {
namespace {

/// Past this many jumps an exponent could overflow, and a logarithm is in proportion to the time.
constexpr double most_jumps = 0x1p60;

}  // namespace

ExtendedChain::ExtendedChain(const AbsorbingChain& chain)
    : size_(chain.size() + 1), jump_(size_ * size_) {
  const std::size_t phases = chain.size();
  Vector outflow = chain.exits;
  for (std::size_t i = 0; i < phases; ++i) {
    outflow[i] += sum(std::span(chain.moves).subspan(i * phases, phases));
  }
  pace_ = std::ranges::max(outflow);
  for (std::size_t i = 0; i < phases; ++i) {
    for (std::size_t j = 0; j < phases; ++j) {
      jump_[i * size_ + j] = (j == i ? pace_ - outflow[i] : chain.moves[i * phases + j]) / pace_;
    }
    jump_[i * size_ + phases] = chain.exits[i] / pace_;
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

/// The transitions over 2^doublings mean times between jumps.
const ExtendedChain::Rows& ExtendedChain::leap(int doublings) const {
  return leaps_.get(doublings, [&] {
    if (doublings > 0) return product(leap(doublings - 1), leap(doublings - 1));
    Rows rows(size_ * size_);
    for (std::size_t i = 0; i < size_; ++i) rows[i * (size_ + 1)] = 1;
    rows = after_jumps(std::move(rows), 1);
    rows.back() = 1;  // what is never left must stay exactly so
    return rows;
  });
}

double ExtendedChain::log_expectation(const Vector& initial, double time,
                                      const Vector& weights) const {
  const double reached = std::min(time, most_jumps / pace_);
  double whole = std::floor(pace_ * reached);
  Rows row(initial.begin(), initial.end());
  row.resize(size_);
  row = after_jumps(std::move(row), Extended(pace_) * reached - whole);
  for (int k = 0; whole > 0; ++k, whole = std::floor(whole / 2)) {
    if (std::fmod(whole, 2) == 1) row = product(row, leap(k));
  }
  Extended total;
  for (std::size_t i = 0; i < weights.size(); ++i) total += row[i] * weights[i];
  return total.log() * (time > reached ? time / reached : 1);
}

}  // namespace qcore::detail
