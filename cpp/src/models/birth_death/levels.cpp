#include "models/birth_death/levels.hpp"

#include <bit>

#include "arrivals/markov_arrivals.hpp"
#include "markov/sparse_reduction.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/qbd.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// Rates between phases, over all levels. Their factors take about 2 GB.
constexpr double most_level_entries = 4e7;
/// The tail is geometric once its phases have changed by less than this while its length doubled.
constexpr double settled_phases = 1e-14;

LevelRates::Matrix as_rows(const Matrix& matrix) {
  LevelRates::Matrix rows;
  for (std::size_t i = 0; i < matrix.rows(); ++i)
    rows.emplace_back(matrix.row(i).begin(), matrix.row(i).end());
  return rows;
}

Matrix level_ratio(const PhasedLevels& steady, double full_rate) {
  const std::size_t phases = steady.phases();
  const LevelRates::Matrix rows = QBD({as_rows(full_rate * Matrix::identity(phases)),
                                       as_rows(steady.silent), as_rows(steady.arriving)})
                                      .R();
  Matrix ratio(phases, phases);
  for (std::size_t i = 0; i < phases; ++i) std::ranges::copy(rows[i], ratio.row(i).begin());
  return ratio;
}

}  // namespace

TailedWindow PhasedLevels::weighted(const Vector& factors) const {
  TailedWindow law{{first}};
  for (const Vector& level : levels) law.window.mass.push_back(dot(level, factors));
  if (ratio.rows() == 0) return law;
  Vector level = levels.back();
  Vector earlier(phases());
  for (std::size_t steps = 1; sum(level) > vanishing; ++steps) {
    Vector next = level * ratio;
    if (std::has_single_bit(steps)) {
      check_interrupt();
      const Vector shares = times(1 / sum(level), level);
      double change = 0;
      for (std::size_t j = 0; j < phases(); ++j) change += std::abs(shares[j] - earlier[j]);
      if (change < settled_phases) {
        law.ratio = sum(next) / sum(level);
        law.complement = 1 - law.ratio;
        break;
      }
      if (steps >= max_table)
        throw std::invalid_argument("the bursts are too long for a queue with no capacity");
      earlier = shares;
    }
    level = std::move(next);
    law.window.mass.push_back(dot(level, factors));
  }
  return law;
}

PhasedLevels bursty_levels(const MAP& arrivals, const Vector& service_rates, std::size_t capacity) {
  const MarkovArrivals& process = MarkovArrivals::of(arrivals);
  const std::size_t phases = process.size();
  PhasedLevels steady{
      {phases, phases, process.gap().moves}, {phases, phases, process.arriving()}, 0, {}};
  const std::size_t last = capacity == no_bound ? service_rates.size() + 1 : capacity;
  if (static_cast<double>(last) * static_cast<double>(phases * phases) > most_level_entries) {
    refuse("the capacity, or else the servers, times the square of the arrivals' states",
           "at most 4e7", static_cast<double>(last * phases * phases));
  }
  // At the last level an arrival is lost, or starts an excursion that comes back there.
  Matrix returning = steady.arriving;
  if (capacity == no_bound) {
    steady.ratio = level_ratio(steady, service_rates.back());
    returning = service_rates.back() * steady.ratio;
  }
  const auto state = [&](std::size_t n, std::size_t phase) {
    return static_cast<SparseChain::State>(n * phases + phase);
  };
  std::vector<SparseChain::Transition> moves;
  for (std::size_t n = 0; n <= last; ++n) {
    for (std::size_t i = 0; i < phases; ++i) {
      if (n > 0)
        moves.push_back(
            {state(n, i), {state(n - 1, i), service_rates[std::min(n, service_rates.size()) - 1]}});
      for (std::size_t j = 0; j < phases; ++j) {
        moves.push_back({state(n, i), {state(n, j), steady.silent(i, j)}});
        moves.push_back(
            {state(n, i),
             {state(std::min(n + 1, last), j), (n < last ? steady.arriving : returning)(i, j)}});
      }
    }
  }
  const SparseChain chain((last + 1) * phases, moves);
  const Vector law = limiting_law(chain, chain.closed_classes(), {});
  for (std::size_t n = 0; n <= last; ++n)
    steady.levels.emplace_back(law.begin() + state(n, 0), law.begin() + state(n + 1, 0));
  return steady;
}

}  // namespace qcore::detail
