#include "markov/sparse_evolution.hpp"

#include <stdexcept>

#include "numerics/numbers/sum.hpp"
#include "numerics/special/poisson.hpp"

namespace qcore::detail {
namespace {

/// Some jumps then change nothing, so that the jump chain has no period.
constexpr double idle_margin = 1.0625;
/// Multiply-adds, about two minutes' worth.
constexpr double most_jump_work = 1e11;
/// The squares of a larger chain would take over a gigabyte.
constexpr double most_squared_states = 1500;
/// The limit costs a reduction, and so is first asked for after this many jumps.
constexpr std::size_t jumps_before_limit = 512;
/// Ten standard deviations hold all of a Poisson law but `negligible`.
constexpr double poisson_deviations = 10;

double distance(const Vector& a, const Vector& b) {
  double total = 0;
  for (std::size_t i = 0; i < a.size(); ++i) total += std::abs(a[i] - b[i]);
  return total;
}

}  // namespace

SparseJumps::SparseJumps(const SparseChain& chain, const Vector& exits)
    : inflows_(chain.reversed()), stays_(exits), next_(chain.size()) {
  for (std::size_t state = 0; state < chain.size(); ++state) {
    for (const SparseChain::Move& move : chain.from(state)) stays_[state] += move.rate;
  }
  rate_ = idle_margin * std::max(std::ranges::max(stays_), 1e-300);
  for (double& stay : stays_) stay = 1 - stay / rate_;
  for (SparseChain::Move& move : inflows_.moves) move.rate /= rate_;
}

void SparseJumps::jump(Vector& law) {
  for (std::size_t state = 0; state < law.size(); ++state) {
    double mass = stays_[state] * law[state];
    for (const auto& [from, chance] : inflows_.from(state)) mass += chance * law[from];
    next_[state] = mass > 1e-300 ? mass : 0;  // subnormal numbers are slow
  }
  std::swap(law, next_);
  check_interrupt();
  work_ += static_cast<double>(law.size() + inflows_.moves.size());
  if (work_ < most_jump_work) return;
  throw std::invalid_argument(
      "t is too late for a chain so large and so stiff: it has not settled after 1e11 operations. "
      "Its steady state and its mean passage times do not depend on that");
}

bool SparseJumps::prefers_squaring(double time) const {
  const auto size = static_cast<double>(stays_.size());
  // Forty products on the kernels take about as long as size^3 sparse multiply-adds.
  return size <= most_squared_states &&
         rate_ * time * (size + static_cast<double>(inflows_.moves.size())) >
             2 * size * size * size;
}

AbsorbingChain dense_chain(const SparseChain& chain, Vector exits) {
  AbsorbingChain dense{Vector(chain.size() * chain.size()), std::move(exits)};
  for (std::size_t state = 0; state < chain.size(); ++state) {
    for (const auto& [to, rate] : chain.from(state)) dense.moves[state * chain.size() + to] += rate;
  }
  return dense;
}

double fewest_jumps(double mean) {
  return std::max(mean - poisson_deviations * std::sqrt(mean), 0.0);
}

JumpChances::JumpChances(double mean) : first(static_cast<std::size_t>(fewest_jumps(mean))) {
  const auto mode = static_cast<std::size_t>(mean);
  chances.resize(mode - first + 1);
  walk_poisson(mean, mode, 1, [&](std::size_t n, double term) {
    if (n < first || term < negligible * negligible) return false;
    (n > mode ? chances.emplace_back() : chances[n - first]) = term;
    return true;
  });
  chances = times(1 / sum(chances), chances);
}

std::vector<Vector> laws_over_time(const SparseChain& chain, const Vector& start,
                                   std::span<const double> times,
                                   const std::function<Vector()>& limit) {
  std::vector<Vector> laws(times.size(), chain.moves.empty() ? start : Vector(start.size()));
  if (times.empty() || chain.moves.empty()) return laws;
  SparseJumps jumps(chain, Vector(chain.size()));
  std::vector<std::optional<JumpChances>> windows(times.size());
  Vector left(times.size(), 1);  // the chance of the jumps that are still to come
  std::optional<Vector> last;
  Vector law = start;
  for (std::size_t n = 0; std::ranges::max(left) > 0; ++n, jumps.jump(law)) {
    if (n >= jumps_before_limit && n % 64 == 0) {
      law = detail::times(1 / sum(law), law);
      if (!last) last = limit();
      if (distance(law, *last) < settled_distance) break;
      if (jumps.prefers_squaring(static_cast<double>(n) / jumps.rate())) {
        const Uniformization squares(dense_chain(chain, Vector(chain.size())));
        for (std::size_t k = 0; k < times.size(); ++k) {
          if (left[k] > 0) laws[k] = squares.at(start, times[k]).phases;
        }
        return laws;
      }
    }
    for (std::size_t k = 0; k < times.size(); ++k) {
      const double mean = std::min(jumps.rate() * times[k], 1e300);
      if (left[k] == 0 || static_cast<double>(n + 1) <= fewest_jumps(mean)) continue;
      if (!windows[k]) windows[k].emplace(mean);
      const auto& [first, chances] = *windows[k];
      add_to(laws[k], law, chances[n - first]);
      left[k] = n + 1 < first + chances.size() ? std::max(left[k] - chances[n - first], 1e-300) : 0;
    }
  }
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (left[k] > 0) add_to(laws[k], *last, left[k]);
  }
  return laws;
}

}  // namespace qcore::detail
