#pragma once

#include <cstddef>
#include <vector>

#include "numerics/sequences/sequences.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// A Markov chain that is absorbed in the end.
struct AbsorbingChain {
  Vector moves;  ///< rates between states, row by row, with a zero diagonal
  Vector exits;  ///< rates of absorption

  [[nodiscard]] std::size_t size() const { return exits.size(); }
};

/// (s - S)^-1 for the chain's generator S, by state reduction.
///
/// A pivot is the sum of the rates that leave its state, never a difference (Grassmann, Taksar and
/// Heyman), so for s >= 0 all digits hold however stiff the chain is.
template <class Number>
class Resolvent {
 public:
  Resolvent(const AbsorbingChain& chain, Number s)
      : size_(chain.size()), factors_(chain.moves.begin(), chain.moves.end()) {
    std::vector<Number> exits(chain.exits.begin(), chain.exits.end());
    for (Number& exit : exits) exit += s;
    for (std::size_t i = 0; i < size_ && band_ + 1 < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j) {
        if (chain.moves[i * size_ + j] != 0) band_ = std::max(band_, i < j ? j - i : i - j);
      }
    }
    for (std::size_t k = 0; k < size_; ++k) {
      if (k % 32 == 16) check_interrupt();
      Number pivot = exits[k];
      for (std::size_t j = k + 1; j < band_end(k); ++j) pivot += at(k, j);
      at(k, k) = Number(1.0) / pivot;
      for (std::size_t i = k + 1; i < band_end(k); ++i) {
        if (at(i, k) == Number(0.0)) continue;
        const Number share = at(i, k) *= at(k, k);
        exits[i] += share * exits[k];
        Number* const row = &at(i, 0);
        const Number* const pivot_row = &at(k, 0);
        for (std::size_t j = k + 1, end = band_end(k); j < end; ++j) row[j] += share * pivot_row[j];
      }
    }
  }

  /// For real s: whether the transform converges there.
  [[nodiscard]] bool converges() const {
    for (std::size_t k = 0; k < size_; ++k) {
      if (!(std::real(at(k, k)) > 0 && std::real(at(k, k)) < infinity)) return false;
    }
    return true;
  }

  /// Multiplies a column from the left.
  template <class Entry>
  void apply(std::vector<Entry>& column) const {
    if (size_ > 16) check_interrupt();
    for (std::size_t i = 1; i < size_; ++i) {
      for (std::size_t k = band_start(i); k < i; ++k) column[i] += at(i, k) * column[k];
    }
    for (std::size_t k = size_; k-- > 0;) {
      for (std::size_t j = k + 1; j < band_end(k); ++j) column[k] += at(k, j) * column[j];
      column[k] *= at(k, k);
    }
  }

  /// Multiplies a row from the right.
  void apply_to_row(std::vector<Number>& row) const {
    for (std::size_t k = 0; k < size_; ++k) {
      row[k] *= at(k, k);
      for (std::size_t j = k + 1; j < band_end(k); ++j) row[j] += row[k] * at(k, j);
    }
    for (std::size_t i = size_; i-- > 1;) {
      for (std::size_t k = band_start(i); k < i; ++k) row[k] += row[i] * at(i, k);
    }
  }

 private:
  std::size_t band_start(std::size_t k) const { return k - std::min(k, band_); }
  std::size_t band_end(std::size_t k) const { return std::min(k + band_ + 1, size_); }

  Number& at(std::size_t i, std::size_t j) { return factors_[i * size_ + j]; }
  const Number& at(std::size_t i, std::size_t j) const { return factors_[i * size_ + j]; }

  std::size_t size_;
  std::size_t band_ = 0;  ///< no move, and so no factor, lies further from the diagonal
  std::vector<Number> factors_;
};

}  // namespace qcore::detail
