// Second-order statistics, as in Narayana and Neuts, "The first two moment matrices of the counts
// for the Markovian arrival process".

#include "arrivals/map_statistics.hpp"

#include <cmath>
#include <numeric>

#include "arrivals/map_events.hpp"
#include "arrivals/uniform_draws.hpp"
#include "markov/exponential.hpp"
#include "markov/fundamental_matrix.hpp"

namespace qcore::detail {
namespace {

/// Subtracts a column's mean under a law.
void centre(Vector& column, const Vector& law) {
  const double mean = dot(law, column);
  for (double& entry : column) entry -= mean;
}

/// The hidden chain, with generator Q = D0 + D1, observed at the events of a Poisson clock.
struct HiddenChain {
  explicit HiddenChain(const MarkovArrivals& process) {
    const std::size_t size = process.size();
    const Matrix moves(size, size, plus(process.gap().moves, process.arriving()));
    jump_rate = std::max(std::ranges::max(outflows(moves)), process.rate());
    jump = uniformized(moves, {}, jump_rate);
  }

  /// The sum over k of (Q t)^k column / (k + order)!, times order!, where t is `jumps` /
  /// `jump_rate`.
  [[nodiscard]] Vector series(Vector column, double jumps, int order) const {
    Vector term = column;
    for (int k = 1; k <= terms; ++k) {
      const Vector next = jump * term;
      for (std::size_t i = 0; i < column.size(); ++i) {
        column[i] += term[i] = (next[i] - term[i]) * jumps / (k + order);
      }
    }
    return column;
  }

  /// Over this many jumps, the first term that `series` leaves out is under 1e-20.
  static constexpr double most_jumps = 1.0 / 64;
  static constexpr int terms = 9;

  Matrix jump;
  double jump_rate;
};

}  // namespace

// With M = (-D0)^-1 and P = M D1, two gaps have E[X_0 X_k] = after_arrival M P^k M 1, and
// after_arrival M is the stationary law over the rate. Times here are in mean gaps.
double gap_correlation(const MarkovArrivals& process, std::size_t lag) {
  if (lag == 0) return 1;
  const std::size_t size = process.size();
  const Matrix stays = fundamental_matrix({size, size, process.gap().moves}, process.gap().exits);
  Vector column = times(process.rate(), stays.row_sums());
  const double variance = 2 * dot(process.stationary(), column) - 1;
  centre(column, process.after_arrival());
  for (Matrix power = stays * Matrix(size, size, process.arriving()); lag > 0; lag /= 2) {
    if (lag % 2 == 1) column = power * column;
    centre(column, process.after_arrival());
    if (lag > 1) square_stochastic(power);
    check_interrupt();
  }
  return dot(process.stationary(), column) / variance;
}

// The index is 1 + 2 after_arrival F2(t) / t, where F1(t) is the integral up to t of exp(Qu) times
// the centred rates of arrival, and F2 that of F1. Both come from a short window by doubling.
double count_dispersion(const MarkovArrivals& process, double window) {
  const HiddenChain chain(process);
  double jumps = std::min(chain.jump_rate * window, 1e300);
  int doublings = 0;
  for (; jumps > HiddenChain::most_jumps; ++doublings) jumps /= 2;

  Vector excess = process.gap().exits;
  centre(excess, process.stationary());
  for (double& rate : excess) rate *= jumps / chain.jump_rate;
  Vector once = chain.series(excess, jumps, 1);   // F1(t)
  Vector twice = chain.series(excess, jumps, 2);  // 2 F2(t) / t
  Matrix transitions = after_jumps(Matrix::identity(process.size()), chain.jump, jumps);
  for (; doublings > 0; --doublings, square_stochastic(transitions)) {
    check_interrupt();
    const Vector later = transitions * twice;
    for (std::size_t i = 0; i < twice.size(); ++i) twice[i] = once[i] + (twice[i] + later[i]) / 2;
    add_to(once, transitions * once);
    centre(once, process.stationary());
  }
  return 1 + dot(process.after_arrival(), twice);
}

// That time is D_ii / pi_i, where the deviation matrix D is (I - 1 pi) N (I - 1 pi), and N is the
// fundamental matrix of the chain that is killed in its commonest state.
double longest_absence(const MarkovArrivals& process, double least_share) {
  const std::size_t size = process.size();
  const Vector& law = process.stationary();
  Vector killing(size);
  killing[static_cast<std::size_t>(std::ranges::max_element(law) - law.begin())] = process.rate();
  const Matrix stays =
      fundamental_matrix({size, size, plus(process.gap().moves, process.arriving())}, killing);
  const Vector from_steady = law * stays;
  const Vector to_end = stays.row_sums();
  double longest = 0;
  for (std::size_t i = 0; i < size; ++i) {
    if (law[i] * std::max(process.gap().exits[i] / process.rate(), 1.0) < least_share) continue;
    longest =
        std::max(longest, (stays(i, i) - from_steady[i]) / law[i] - to_end[i] + dot(law, to_end));
  }
  return longest;
}

Vector simulate_arrivals(const MarkovArrivals& process, std::size_t size, std::uint64_t seed) {
  UniformDraws uniform(seed);
  const auto exponential = [&] { return -std::log(uniform()); };
  const MapEvents events(process);
  std::size_t state = events.first_state(uniform());
  Vector times(size);
  for (std::size_t i = 0; i < size; ++i) {
    times[i] = events.next_arrival(i > 0 ? times[i - 1] : 0, state, exponential, uniform);
    if (i % 65536 == 65535) check_interrupt();
  }
  return times;
}

}  // namespace qcore::detail
