#include "markov/state_reduction.hpp"

#include <numeric>

#include "numerics/linalg/recycling.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

/// Rows that are reduced together, so that each finished row is read from memory once for all.
constexpr std::size_t panel = 16;
/// A smaller chance of a step counts as none, by default. Products of two such stay normal numbers.
constexpr double least_chance = 1e-150;

/// The chain with the states below some level removed.
class Reduction {
 public:
  Reduction(std::size_t states, std::size_t fall, std::size_t rise, double least)
      : states_(states),
        fall_(fall),
        rise_(rise),
        least_(least),
        exits_(std::min(states, fall + panel)) {}

  /// Removes the next few states. Returns false once there is no state to rise to.
  bool advance(const RowSource& source) {
    const std::size_t from = ascents_.size();
    const std::size_t to = std::min(from + panel, states_);
    const std::size_t first = from - std::min(from, fall_);
    for (std::size_t n = from; n < to; ++n) {
      rows_[n - from].assign(std::min(n + rise_ + 1, states_) - first, 0);
      source(n, first, rows_[n - from]);
    }
    for (std::size_t k = first; k < to; ++k) {
      if (k >= from && !finish(k, std::span(rows_[k - from]), k - first)) return false;
      const AlignedVector& exit = exits_[k % exits_.size()];
      for (std::size_t n = std::max(from, k + 1); n < std::min(to, k + fall_ + 1); ++n) {
        double* entry = &rows_[n - from][k - first];
        if (*entry > least_) add_scaled_(entry + 1, *entry, exit.data(), exit.size());
      }
    }
    return true;
  }

  /// Each state is entered from above as often as it is left upwards.
  [[nodiscard]] Vector weights() const {
    Vector weight(ascents_.size());
    weight.back() = 1;
    std::size_t alive = weight.size();
    std::size_t end = falls_.size();
    for (std::size_t n = weight.size() - 1; n > 0; --n) {
      const std::size_t count = std::min(n, fall_);
      end -= count;
      add_scaled_(&weight[n - count], weight[n], &falls_[end], count);
      const double next = weight[n - 1] /= ascents_[n - 1];
      if (next < 1e100) continue;
      for (std::size_t i = n - count; i < alive; ++i) weight[i] /= next;
      while (weight[alive - 1] < 1e-300) weight[--alive] = 0;
    }
    const double total = sum(weight);
    for (double& term : weight) term /= total;
    return weight;
  }

 private:
  /// Keeps the reduced row of a state, whose own entry is row[own].
  bool finish(std::size_t state, std::span<const double> row, std::size_t own) {
    const auto below = row.first(own).last(std::min(state, fall_));
    falls_.insert(falls_.end(), below.begin(), below.end());
    AlignedVector& exit = exits_[state % exits_.size()];
    const auto above = row.subspan(own + 1);
    exit.assign(above.begin(), above.end());
    const double ascent = std::reduce(exit.begin(), exit.end());
    ascents_.push_back(ascent);
    if (ascent < least_chance) return false;
    const double inverse = 1 / ascent;
    for (double& term : exit) term = term * inverse < least_ ? 0 : term * inverse;
    while (!exit.empty() && exit.back() == 0) exit.pop_back();
    return true;
  }

  std::size_t states_;
  std::size_t fall_;
  std::size_t rise_;
  double least_;
  decltype(Kernels::add_scaled) add_scaled_ = kernels().add_scaled;
  std::array<AlignedVector, panel> rows_;
  std::vector<AlignedVector> exits_;  ///< where the latest states first rise to
  AlignedVector ascents_;             ///< the chance of that ascent before a return
  AlignedVector falls_;               ///< the reduced rows below the diagonal, end to end
};

}  // namespace

Vector stationary_law(std::size_t states, std::size_t fall, std::size_t rise, double floor,
                      const RowSource& source) {
  Reduction reduction(states, fall, rise, std::min(floor, least_chance));
  while (reduction.advance(source)) check_interrupt();
  return reduction.weights();
}

}  // namespace qcore::detail
