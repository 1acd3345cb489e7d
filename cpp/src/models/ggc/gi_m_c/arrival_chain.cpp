#include "models/ggc/gi_m_c/arrival_chain.hpp"

#include <cmath>

#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/renewal.hpp"
#include "numerics/solve/roots.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail::ggc {
namespace {

/// Steps over all levels: about half a minute.
constexpr double most_steps = 1e10;
/// Counts are followed this far before the rest of a sum over them is taken as a difference.
constexpr std::size_t far_steps = std::size_t{1} << 18;
/// The greatest weight is kept near this, so that those 1e-314 of it are still normal numbers.
constexpr double resting_weight = 0x1p200;
constexpr double least_weight = resting_weight * 1e-160 * 1e-160;

double full_rate(const Queue& queue) {
  return static_cast<double>(queue.servers) / queue.service->mean();
}

/// -log(sigma), for the root sigma = E[sigma^B] in (0, 1).
double geometric_decay(const Queue& queue) {
  const InputLaw& gaps = *queue.gaps;
  const double rate = full_rate(queue);
  // Positive below the root, in u = 1 - sigma. The remainder keeps its digits near instability.
  const auto surplus = [&](double u) {
    if (queue.slack() > 0.5) return gaps.transform(rate * u).complement.real() / u - 1;
    return queue.slack() / (1 - queue.slack()) - gaps.transform_remainder(rate * u).real() / u;
  };
  if (surplus(0.5) > 0) {
    // Here sigma has the digits. Its logarithm is at most that of P(B = 0) away from zero.
    const auto shortfall = [&](double x) {
      return -gaps.log_transform(-rate * std::expm1(-x)).real() - x;
    };
    const double high = std::min(-gaps.log_transform(rate).real(), 1e4);
    if (shortfall(0.6) <= 0 || shortfall(high) >= 0) return high;
    return find_crossing(shortfall, 0.6, high, shortfall(0.6), shortfall(high), 0);
  }
  double low = 0.5;
  do {
    low /= 16;
    if (low < 1e-130) {
      refuse("the load of each server", "further below 1 for gaps with so heavy a tail",
             1 - queue.slack());
    }
  } while (surplus(low) <= 0);
  return -std::log1p(-find_crossing(surplus, low, 16 * low, surplus(low), surplus(16 * low), 0));
}

/// After this many steps, whatever started at the servers has passed the level n, but for a share
/// of exp(-92): P(Bin(c, exp(-k / c)) >= n) is at most (e c exp(-k / c) / n)^n.
std::size_t passage_steps(std::size_t servers, std::size_t level) {
  const auto c = static_cast<double>(servers);
  const auto n = static_cast<double>(level);
  return static_cast<std::size_t>(2 * c * (std::log(c / n) + 1 + 46 / n));
}

/// The steps in a gap.
struct GapSteps {
  double none;    ///< P(B = 0)
  Vector exceed;  ///< P(B > k), shorter than was asked if the rest vanish
  double excess;  ///< the sum of the later ones
};

GapSteps steps_in_gap(const Queue& queue, std::size_t wanted) {
  for (std::size_t size = 256;; size *= 8) {
    size = std::min(size, wanted);
    ArrivalCounts counts = queue.gaps->counts(full_rate(queue), size, 0);
    if (counts.tail > 0 && size < wanted) {
      // A level takes as many steps as a gap may hold, or on average a few times the servers.
      const auto servers = static_cast<double>(queue.servers);
      if (servers * std::min(static_cast<double>(size), 4 * servers) > most_steps) {
        refuse("servers", "at most 50000 for gaps that can span so many services", servers);
      }
      continue;
    }
    if (counts.tail > 0) counts.mass.resize(size);
    const double none = counts.mass[0];
    counts.mass.erase(counts.mass.begin());
    counts.mass.push_back(0);
    accumulate_tails(counts.mass, counts.tail);
    return {none, std::move(counts.mass), counts.excess};
  }
}

/// The weight of each step of a gap, and that of all later steps with a geometric discount.
struct StepWeights {
  Vector own;
  Vector later;  ///< at k, the sum of own[k + j] sigma^j over j >= 1

  /// `beyond` is the last of `later`.
  StepWeights(Vector weights, double sigma, double beyond) : own(std::move(weights)), later(own) {
    for (std::size_t k = own.size(); k-- > 0;) {
      beyond = sigma * (own[k] + (later[k] = beyond));
    }
  }

  /// The weight of a sequence that goes on with the ratio sigma.
  [[nodiscard]] double of(const Vector& terms) const {
    if (terms.empty()) return 0;
    Sum total = terms.back() * later[terms.size() - 1];
    for (std::size_t k = 0; k < terms.size(); ++k) total += terms[k] * own[k];
    return total.value();
  }
};

class LevelCrossing {
 public:
  explicit LevelCrossing(const Queue& queue)
      : queue_(queue),
        servers_(queue.servers),
        room_(queue.is_finite() ? queue.capacity - servers_ : 0),
        decay_rate_(queue.is_finite() ? infinity : geometric_decay(queue)),
        sigma_(std::exp(-decay_rate_)),
        steps_(steps_in_gap(queue, steps_needed())),
        beyond_(discounted_rest()),
        within_gap_(steps_.exceed, sigma_, sigma_ * beyond_.value) {}

  ArrivalChain solve() && {
    queue_.is_finite() ? start_at_capacity() : start_geometric();
    for (std::size_t level = servers_ - 1; level > 0; --level) descend_to(level);
    const double empty = time_empty();
    for (std::size_t n = 0; n + 1 < servers_; ++n) {
      found_[n] = (found_[n] * (scale_ / scales_[n])).value();
    }
    for (std::size_t n = servers_ - 1; n < found_.size(); ++n) {
      found_[n] = (found_[n] * scale_).value();
    }
    const double total = sum(found_) + found_.back() / std::expm1(decay_rate_);
    for (double& weight : found_) weight /= total;
    report_relative_error(doubt_, quadrature_tolerance,
                          "it arises in the rare states, as the gaps' long tail cancels");
    return {std::move(found_), decay_rate_, empty / total};
  }

 private:
  std::size_t steps_needed() const {
    const std::size_t passage = passage_steps(servers_, 1) + room_;
    if (queue_.is_finite() || servers_ == 1) return passage;
    const double discounted = std::min(-std::log(negligible) / decay_rate_, double{far_steps});
    return passage + static_cast<std::size_t>(discounted);
  }

  /// The sum of sigma^j P(B > size + j). By the root's equation, the whole sum of sigma^k P(B > k)
  /// is 1.
  Estimate discounted_rest() const {
    const double discount = std::exp(-decay_rate_ * static_cast<double>(steps_.exceed.size()));
    if (discount < negligible || steps_.excess == 0) return {};
    Sum rest = 1;
    for (std::size_t k = 0; k < steps_.exceed.size(); ++k) {
      rest += -steps_.exceed[k] * std::exp(-decay_rate_ * static_cast<double>(k));
    }
    return {std::clamp(rest.value() / discount, 0.0, steps_.excess),
            std::min(4 * epsilon / discount, steps_.excess)};
  }

  void start_geometric() {
    found_.resize(servers_ + 1);
    found_[servers_ - 1] = resting_weight;
    found_[servers_] = resting_weight * sigma_;
    leaving_ = {resting_weight};
  }

  /// Above the servers every step is a departure, and the levels obey one renewal equation. Its
  /// j-th term is the weight of starting a gap j places below the capacity.
  void start_at_capacity() {
    Renewal renewal(steps_.none, first(steps_.exceed, room_ + 1), {1});
    renewal.extend(room_ + 1);
    const std::span starts = renewal.values();
    const double unit = resting_weight / std::ranges::max(starts);
    found_.resize(queue_.capacity + 1);
    for (std::size_t j = 1; j < starts.size(); ++j) {
      found_[queue_.capacity - 1 - j] = starts[j] * unit;
    }
    found_[queue_.capacity] = starts[0] * unit * steps_.none;
    found_[queue_.capacity - 1] = starts[0] * unit * steps_.exceed[0];
    leaving_.resize(std::min(room_ + 1, steps_.exceed.size()));
    for (std::size_t k = 0; k < leaving_.size(); ++k) {
      if (room_ - k < starts.size()) leaving_[k] = starts[room_ - k] * unit;
    }
  }

  /// Finds the weight of the arrivals who find level - 1, and moves `leaving_` down to the level.
  void descend_to(std::size_t level) {
    const double chance = static_cast<double>(level) / static_cast<double>(servers_);
    pass_through(level, chance);
    // A gap that starts at the level leaves it too, unless it ends before any service does.
    const double crossings = within_gap_.of(leaving_);
    if (crossings > 0 && beyond_.error > 0) {
      const auto unseen = static_cast<double>(steps_.exceed.size() - leaving_.size());
      const double weight = leaving_.back() * std::exp(-decay_rate_ * unseen);
      doubt_ = std::max(doubt_, beyond_.error * weight / crossings);
    }
    const double stays = queue_.gaps->transform(chance * full_rate(queue_)).value.real();
    Extended weight = crossings / (stays > 0 ? Extended(stays) : Extended(1, -3000));
    if (weight > 0x1p100 * resting_weight) {
      const Extended shrink = resting_weight / weight;
      for (double& term : leaving_) term = (term * shrink).value();
      scale_ *= shrink;
      weight = resting_weight;
    }
    found_[level - 1] = weight.value();
    scales_[level - 1] = scale_;
    add_fresh(level, chance, weight.value() * chance);
    if (level % 16 == 0) check_interrupt();
  }

  std::size_t longest(std::size_t level) const {
    return std::min(passage_steps(servers_, level) + room_, steps_.exceed.size());
  }

  /// Replaces what leaves the level above by the same weight as it leaves this level.
  void pass_through(std::size_t level, double chance) {
    const std::size_t known = leaving_.size();
    const std::size_t size = longest(level);
    const double stay = static_cast<double>(servers_ - level) / static_cast<double>(servers_);
    double entering = 0;
    double present = 0;
    double passed = 0;
    for (std::size_t k = 0; k < size; ++k) {
      if (k == leaving_.size()) leaving_.push_back(0);
      entering = k < known ? leaving_[k] : entering * sigma_;
      passed += leaving_[k] = present * chance;
      present = present * stay + entering;
      if (present < least_weight) present = 0;
      // Weight that comes later gets less far in a gap, so a small share of it stays small.
      if (k >= known && present + entering / (1 - sigma_) <= negligible * passed) break;
    }
  }

  /// Adds the gaps that start at the level.
  void add_fresh(std::size_t level, double chance, double term) {
    const double floor = std::max(negligible * chance * term, least_weight);
    const double stay = static_cast<double>(servers_ - level) / static_cast<double>(servers_);
    const std::size_t size = longest(level);
    for (std::size_t k = 0; k < size && term > floor; ++k, term *= stay) {
      if (k == leaving_.size()) leaving_.push_back(0);
      leaving_[k] += term;
    }
  }

  /// Whoever leaves the level 1 at a step leaves the system empty for the later steps of the gap.
  double time_empty() {
    if (queue_.rate == 0) return not_a_number;
    Vector later(steps_.exceed.begin() + 1, steps_.exceed.end());
    later.push_back(0);
    accumulate_tails(later, steps_.excess);
    const double beyond = (steps_.excess - beyond_.value) / std::expm1(decay_rate_);
    return StepWeights(std::move(later), sigma_, beyond).of(leaving_) * queue_.rate /
           full_rate(queue_);
  }

  const Queue& queue_;
  std::size_t servers_;
  std::size_t room_;  ///< the places beyond the servers, or none if they have no end
  double decay_rate_;
  double sigma_;
  GapSteps steps_;
  Estimate beyond_;
  StepWeights within_gap_;

  Vector found_;
  /// At k, the weight that would leave the current level at step k + 1, if gaps had no end.
  Vector leaving_;
  Extended scale_ = 1;  ///< by which the weights have been shrunk so far
  std::vector<Extended> scales_ =
      std::vector<Extended>(servers_);  ///< the same when each level was solved
  double doubt_ = 0;
};

}  // namespace

ArrivalChain solve_arrival_chain(const Queue& queue) { return LevelCrossing(queue).solve(); }

}  // namespace qcore::detail::ggc
