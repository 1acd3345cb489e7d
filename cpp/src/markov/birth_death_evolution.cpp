// Jensen's uniformization: a clock that is at least as fast as any state ticks a Poisson number of
// times, and each tick is one jump of a discrete chain. Only a window of states that follows the
// mass is updated, as in Mateescu, Wolf, Didier and Henzinger, "Fast adaptive uniformisation of the
// chemical master equation". Nothing is subtracted.

#include "markov/birth_death_evolution.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/simd/birth_death_kernels.hpp"
#include "numerics/simd/dispatch.hpp"
#include "numerics/simd/lane_kernels.hpp"
#include "numerics/special/poisson.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

constexpr double least_mass = BirthDeathEvolution::floor;
/// The mean ticks in a stride. The Poisson tail adds a fifth to them; longer strides would make
/// each time within one dearer to reach.
constexpr double ticks_per_stride = 2048;
/// Updates of one state that take about a quarter of a second.
constexpr double brief_work = 1e9;

[[noreturn]] void refuse_long_run() {
  throw std::invalid_argument(
      "the time asked for is too far off: the chain does not settle, and following it there would "
      "take over 1e12 steps. Ask for an earlier t, or check that all times are in one unit");
}

/// The law of the number of ticks.
StateWindow tick_counts(double mean) {
  const double spread = 10 * std::sqrt(mean) + 30;
  const auto first = static_cast<std::size_t>(std::max(mean - spread, 0.0));
  StateWindow counts{first, Vector(static_cast<std::size_t>(mean + spread) - first)};
  walk_poisson(mean, static_cast<std::size_t>(mean), 1.0, [&](std::size_t n, double weight) {
    if (n < first || n >= counts.end() || weight < least_mass * std::min(mean, 1.0)) return false;
    counts.mass[n - first] = weight;
    return true;
  });
  counts.trim_ends(0);
  counts.scale(1 / counts.total());
  return counts;
}

/// The discrete chain on the states from `least` to `ceiling`. The state n has the place
/// n - least + lanes, which leaves a margin of zeros.
class JumpChain {
 public:
  JumpChain(const BirthDeathChain& chain, double killing, double clock, std::size_t least,
            std::size_t ceiling, const StateWindow& start)
      : chain_(chain),
        killing_(killing),
        clock_(clock),
        least_(least),
        top_(place(ceiling)),
        escape_(chain(ceiling).up / clock),
        size_(padded(top_ + 1) + lanes),
        storage_(7 * size_ / lanes),
        low_(place(start.first) / lanes * lanes),
        high_(padded(place(start.end()))),
        known_low_(low_),
        known_high_(high_) {
    std::ranges::copy(start.mass, now_ + place(start.first));
    fill_chances(low_, high_);
  }

  [[nodiscard]] bool is_empty() const { return low_ >= high_; }
  /// Whether mass that matters would pass the ceiling.
  [[nodiscard]] bool overflows() const { return now_[top_] * escape_ > least_mass; }

  /// Adds the masses, with these weights, to the two sums, and then jumps.
  void jump(double result_weight, double time_weight) {
    widen();
    if (result_weight > 0) add_scaled(row(result) + low_, result_weight, window());
    kernel_({row(from_below), row(stay), row(from_above)}, now_, next_, low_, high_,
            time_weight > 0 ? row(times) : nullptr, time_weight);
    std::swap(now_, next_);
  }

  /// Gives up blocks at the ends that hold nothing, and would not be taken back at once.
  void narrow() {
    const auto holds_nothing = [&](std::size_t from) {
      return std::all_of(now_ + from - 1, now_ + from + lanes + 1,
                         [](double mass) { return mass <= least_mass; });
    };
    const auto clear = [&](std::size_t from) {
      std::fill_n(now_ + from, lanes, 0);
      std::fill_n(next_ + from, lanes, 0);
    };
    for (; low_ < high_ && holds_nothing(low_); low_ += lanes) clear(low_);
    for (; low_ < high_ && holds_nothing(high_ - lanes); high_ -= lanes) clear(high_ - lanes);
  }

  [[nodiscard]] StateWindow result_sum() { return sum_in(result); }
  [[nodiscard]] StateWindow time_sum() { return sum_in(times); }

 private:
  enum Row : std::size_t { even, odd, from_below, stay, from_above, result, times };

  std::size_t place(std::size_t state) const { return state - least_ + lanes; }
  double* row(Row which) { return storage_.front().lane + which * size_; }
  std::span<const double> window() const { return {now_ + low_, now_ + high_}; }

  StateWindow sum_in(Row which) {
    return {known_low_ - lanes + least_, {row(which) + known_low_, row(which) + known_high_}};
  }

  void fill_chances(std::size_t from, std::size_t to) {
    // Each state's rates also serve its two neighbours.
    for (std::size_t i = std::max(from - 1, lanes); i <= std::min(to, top_); ++i) {
      const auto [up, down] = chain_(i - lanes + least_);
      if (i < top_) row(from_below)[i + 1] = up / clock_;
      row(stay)[i] = std::max(clock_ - (up + down + killing_), 0.0) / clock_;
      row(from_above)[i - 1] = down / clock_;
    }
  }

  void widen() {
    if (now_[low_] > least_mass && low_ > lanes) low_ -= lanes;
    if (now_[high_ - 1] > least_mass && high_ <= top_) high_ += lanes;
    if (low_ < known_low_) fill_chances(low_, std::exchange(known_low_, low_));
    if (high_ > known_high_) fill_chances(std::exchange(known_high_, high_), high_);
  }

  const BirthDeathChain& chain_;
  double killing_;
  double clock_;
  std::size_t least_;
  std::size_t top_;  ///< the ceiling's place
  double escape_;
  std::size_t size_;  ///< of a row
  std::vector<Lanes> storage_;
  double* now_ = row(even);
  double* next_ = row(odd);
  std::size_t low_;  ///< the window, in places
  std::size_t high_;
  std::size_t known_low_;  ///< the widest that it has been
  std::size_t known_high_;
  decltype(BirthDeathKernels::jump) kernel_ = kernels_of<BirthDeathKernels>().jump;
};

/// Jumps as often as the clock may tick. False if the ceiling proves too low.
bool run_ticks(JumpChain& chain, const StateWindow& ticks, double time_per_tick) {
  // The time spent after k ticks is that of one tick, if there is a further one.
  Vector further = ticks.mass;
  accumulate_tails(further, 0.0);
  for (std::size_t k = 0; k < ticks.end() && !chain.is_empty(); ++k) {
    if (chain.overflows()) return false;
    const double goes_on = k < ticks.first ? 1 : term_at(further, k + 1 - ticks.first);
    chain.jump(ticks.at(k), goes_on * time_per_tick);
    if (k % 16 == 15) chain.narrow();
    if (k % 1024 == 1023) check_interrupt();
  }
  return true;
}

}  // namespace

double BirthDeathEvolution::jump_rate() const {
  if (state_.mass.empty()) return 0;
  const double up = chain_(state_.first).up;
  // Even in a light load the window soon holds a dozen states more.
  return up + chain_(state_.end() - 1 + (up > 0 ? 12 : 0)).down + (exits_ ? exits_->killing : 0);
}

std::size_t BirthDeathEvolution::likely_ceiling(double time) const {
  const double births = chain_(state_.first).up * time;
  const std::size_t last = state_.end() - 1;
  if (births == 0) return last;
  const std::size_t farthest =
      last + static_cast<std::size_t>(births + 10 * std::sqrt(births) + 30);
  // Above any state, the mass stays within what detailed balance would put there.
  double bound = 0;
  for (std::size_t n = state_.first; n < farthest; ++n) {
    const double rising = std::max(bound, state_.at(n)) * chain_(n).up;
    const double down = chain_(n + 1).down;
    bound = rising >= down && rising > 0 ? 1 : rising > 0 ? rising / down : 0;
    if (n >= last && bound < least_mass / 1e4) return rising > 0 ? n + 1 : n;
  }
  return farthest;
}

void BirthDeathEvolution::uniformize(double time, StateWindow* occupancy) {
  const auto [least, killing] = exits_.value_or(Exits{0, 0});
  // A ceiling that is reached moves twice as far from the window, and a few vectors further.
  for (std::size_t ceiling = likely_ceiling(time);; ceiling += ceiling - state_.end() + 33) {
    check_interrupt();
    const double clock = chain_(least).up + chain_(ceiling).down + killing;
    if (clock * time > 1e12) refuse_long_run();
    const StateWindow ticks = tick_counts(clock * time);
    const std::size_t reached = state_.first - std::min(state_.first - least, ticks.end());
    JumpChain jumps(chain_, killing, clock, reached, ceiling, state_);
    if (!run_ticks(jumps, ticks, occupancy != nullptr ? 1 / clock : 0)) continue;
    state_ = jumps.result_sum();
    state_.trim_ends(floor);
    if (!exits_) state_.scale(1 / state_.total());
    if (occupancy != nullptr) occupancy->add(jumps.time_sum());
    return;
  }
}

void BirthDeathEvolution::notice_steady_state() {
  StateWindow steady = unimodal_stationary(chain_, no_bound, floor, 2 * state_.mass.size() + 64);
  // The distance from the stationary law never grows, so it bounds the error from here on. What
  // is allowed grows with the rounding errors so far, which the distance cannot fall below.
  const double allowed = std::min(1e-13 + strides_ * ticks_per_stride * epsilon, 2e-10);
  if (steady.mass.empty() || steady.distance_to(state_) > allowed) return;
  state_ = std::move(steady);
  is_steady_ = true;
}

void BirthDeathEvolution::refuse_endless_work(double until) const {
  const auto width = static_cast<double>(state_.mass.size());
  const double done = strides_ * ticks_per_stride * width;
  if (done < brief_work || (until - elapsed_) * jump_rate() * width < 1000 * brief_work) return;
  // A steady state may yet end the work, if there is one within reach.
  const std::size_t reach = 16 * state_.mass.size();
  if (done > 100 * brief_work || unimodal_stationary(chain_, no_bound, floor, reach).mass.empty()) {
    refuse_long_run();
  }
}

bool BirthDeathEvolution::stride(double until, StateWindow* occupancy) {
  const double left = until - elapsed_;
  if (!(left > 0)) return true;
  const double rate = is_steady_ ? 0 : jump_rate();
  if (rate * left > ticks_per_stride) {
    uniformize(ticks_per_stride / rate, occupancy);
    elapsed_ += ticks_per_stride / rate;
    ++strides_;
    if (!exits_) notice_steady_state();
    if (!exits_ && !is_steady_) refuse_endless_work(until);
    return false;
  }
  if (rate > 0) {
    uniformize(left, occupancy);
  } else if (occupancy != nullptr) {
    occupancy->add(state_, left);
  }
  elapsed_ = until;
  return true;
}

void BirthDeathEvolution::advance(double until, StateWindow* occupancy) {
  while (!stride(until, occupancy)) {
  }
}

}  // namespace qcore::detail
