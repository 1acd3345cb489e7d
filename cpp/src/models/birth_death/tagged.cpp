// A tagged customer's chain. In line its state is those ahead, those behind and the phase. In
// service it is the number present and the phase, since later arrivals change the speed.
//
// With no capacity, the number found in a long line is matrix-geometric. The time until it has
// shrunk to the last stored level is then of phase type (Sengupta, "Markov processes whose steady
// state distribution is matrix-exponential with an application to the GI/PH/1 queue"), so a few
// stages stand for all those places.

#include <unordered_map>

#include "models/birth_death/levels.hpp"
#include "models/common/passage_time.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

/// A passage through this many states takes about a minute.
constexpr std::size_t most_tagged_states = 3'000'000;
/// Numbers present with less than this share of the greatest weight are left out.
constexpr double least_weight = 1e-22;

/// With this many waiting behind a customer, its speed stays that of a full house until it leaves.
std::size_t enough_behind(const Vector& rates) {
  bool is_linear = true;
  for (std::size_t n = 1; n < rates.size(); ++n) {
    is_linear =
        is_linear && std::abs(rates[n] / static_cast<double>(n + 1) / rates[0] - 1) < 8 * epsilon;
  }
  if (is_linear) return 0;
  return static_cast<std::size_t>(
      std::ceil(std::log(epsilon) / std::log1p(-1 / static_cast<double>(rates.size()))));
}

class TaggedChain {
 public:
  TaggedChain(const BirthDeathParameters& queue, const PhasedLevels& steady)
      : queue_(queue),
        steady_(steady),
        servers_(queue.service_rates.size()),
        enough_(enough_behind(queue.service_rates)),
        low_(steady.first),
        high_(steady.first + steady.levels.size() - 1) {
    double greatest = 0;
    for (const Vector& level : steady.levels) greatest = std::max(greatest, sum(level));
    while (sum(level(low_)) < least_weight * greatest) ++low_;
    const std::size_t last = high_;
    if (steady.ratio.rows() == 0) {
      while (sum(level(high_)) < least_weight * greatest) --high_;
      high_ = std::min(high_ + 1, last);
    } else {
      high_ = no_bound;
      long_line_ = last - servers_ + 1;
    }
    low_ -= std::min<std::size_t>(low_, 1);
    for (std::size_t n = std::max(low_, steady.first); n < std::min(high_, last); ++n) {
      for (std::size_t i = 0; i < steady.phases(); ++i) {
        begin(n < servers_ ? 0 : n - servers_ + 1, n < servers_ ? n + 1 : 0, i,
              level(n)[i] * factor(n));
      }
    }
    if (high_ == no_bound) begin_in_long_line(last);
  }

  Time sojourn() {
    for (std::size_t from = 1; from < states_.size(); ++from) {
      if (from % 4096 == 0) check_interrupt();
      add_moves(static_cast<SparseChain::State>(from));
    }
    Vector done(states_.size());
    done[0] = 1;
    start_.resize(states_.size());
    return passage_time({states_.size(), moves_}, done, times(1 / sum(start_), start_));
  }

 private:
  struct State {
    std::size_t stage;  ///< 0 in service, and otherwise the place in line, or a stage of a long one
    std::size_t count;  ///< those present, or in line those behind
    std::size_t phase;
  };

  const Vector& level(std::size_t n) const { return steady_.levels[n - steady_.first]; }
  double factor(std::size_t n) const {
    return queue_.arrival_factors[std::min(n, queue_.arrival_factors.size() - 1)];
  }
  bool is_settled(const State& state) const {
    return state.count >= (state.stage > 0 ? enough_ : servers_ + enough_) ||
           (state.stage == 0 && enough_ == 0);
  }

  SparseChain::State index_of(State state) {
    if (is_settled(state)) state = {state.stage, state.stage > 0 ? enough_ : servers_ + enough_, 0};
    const std::uint64_t key =
        (state.stage * (servers_ + enough_ + 1) + state.count) * steady_.phases() + state.phase;
    const auto [entry, is_new] =
        indices_.try_emplace(key, static_cast<SparseChain::State>(states_.size()));
    if (is_new) states_.push_back(state);
    if (states_.size() > most_tagged_states) {
      throw std::invalid_argument(
          "the line is too long for the distribution of a sojourn, whose chain has over 3000000 "
          "states. Its mean is in the summary, and simulate gives the rest");
    }
    return entry->second;
  }

  void begin(std::size_t stage, std::size_t count, std::size_t phase, double weight) {
    for (std::size_t j = 0; j < steady_.phases(); ++j) {
      if (weight * steady_.arriving(phase, j) == 0) continue;
      const SparseChain::State index = index_of({stage, count, j});
      start_.resize(states_.size());
      start_[index] += weight * steady_.arriving(phase, j);
    }
  }

  /// The weights of the phases in all long lines are the last level times the sum of R's powers.
  void begin_in_long_line(std::size_t last) {
    Matrix power = steady_.ratio;
    long_weights_ = level(last);
    for (Vector more = long_weights_ * power; sum(more) > epsilon * sum(long_weights_);
         more = long_weights_ * power) {
      long_weights_ = plus(long_weights_, more);
      power = power * power;
    }
    for (std::size_t i = 0; i < steady_.phases(); ++i)
      begin(long_line_ + i, 0, i, long_weights_[i] * factor(last));
  }

  void add_moves(SparseChain::State from) {
    const auto [stage, count, phase] = states_[from];
    const auto move = [&](State to, double rate) {
      if (rate > 0) moves_.push_back({from, {index_of(to), rate}});
    };
    const bool settled = is_settled(states_[from]);
    const std::size_t present = stage == 0 ? count : servers_ + std::min(stage, long_line_) + count;
    const std::size_t busy = std::min(present, servers_);
    const double rate = queue_.service_rates[busy - 1];
    if (stage == 0) {
      moves_.push_back({from, {0, rate / static_cast<double>(busy)}});
      if (!settled && present > std::max<std::size_t>(low_, 1))
        move({0, count - 1, phase},
             rate * static_cast<double>(busy - 1) / static_cast<double>(busy));
    } else if (stage >= long_line_) {
      const std::size_t i = stage - long_line_;
      for (std::size_t j = 0; j < steady_.phases(); ++j) {
        move({long_line_ + j, count, phase},
             rate * steady_.ratio(j, i) * long_weights_[j] / long_weights_[i]);
      }
      move({long_line_ - 1, count, phase}, rate * steady_.levels.back()[i] / long_weights_[i]);
    } else {
      // A line at its least length gains a customer as it loses one.
      const std::size_t behind = present > low_ ? count : count + 1;
      move({stage - 1, stage > 1 ? behind : servers_ + behind, phase}, rate);
    }
    for (std::size_t j = 0; j < steady_.phases() && !settled; ++j) {
      move({stage, count, j}, steady_.silent(phase, j));
      move({stage, present < high_ ? count + 1 : count, j},
           steady_.arriving(phase, j) * factor(present));
    }
  }

  const BirthDeathParameters& queue_;
  const PhasedLevels& steady_;
  std::size_t servers_;
  std::size_t enough_;
  std::size_t low_;  ///< the least and the greatest number present that count
  std::size_t high_;
  std::size_t long_line_ = no_bound;  ///< the first stage of a long line
  Vector long_weights_;
  std::vector<State> states_{{}};  ///< the first is that of having left
  std::unordered_map<std::uint64_t, SparseChain::State> indices_;
  std::vector<SparseChain::Transition> moves_;
  Vector start_;
};

}  // namespace

Time tagged_sojourn(const BirthDeathParameters& queue, const PhasedLevels& steady) {
  return TaggedChain(queue, steady).sojourn();
}

}  // namespace qcore::detail
