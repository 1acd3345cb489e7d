#include "models/common/passage_time.hpp"

#include <bit>
#include <mutex>

#include "markov/sparse_evolution.hpp"
#include "markov/sparse_reduction.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/piecewise.hpp"
#include "qcore/distributions.hpp"
#include "variables/integrated_time.hpp"

namespace qcore::detail {
namespace {

/// The law of those who are still on their way has settled if it has changed by less than this
/// while their jumps doubled. So has their chance of arriving, in relative terms.
constexpr double settled_change = 1e-12;
/// The absolute error of a probability.
constexpr double passage_noise = 1e-13;

/// The states from which a target can still be reached. Leaving them is arriving, or being lost.
struct Passage {
  Subchain way;
  Vector arrivals;  ///< the rates into the targets
  Vector losses;    ///< and into states that lead to none
  Vector start;
  double at_once;  ///< the chance of starting at a target
  bool may_be_lost;
};

struct Progress {
  double arrived = 0;
  double on_way = 0;
  double density = 0;
};

/// The passage at each jump, as far as it has been asked about.
class Jumps {
 public:
  explicit Jumps(const Passage& passage)
      : passage_(passage), jumps_(passage.way.chain, passage.way.exits), law_(passage.start) {}

  [[nodiscard]] const SparseJumps& clock() const { return jumps_; }

  [[nodiscard]] Progress at(double time) {
    const double mean = std::min(jumps_.rate() * time, 1e300);
    extend(fewest_jumps(mean));
    if (is_settled_ && fewest_jumps(mean) >= last()) {
      // A geometric tail in jumps is an exponential one in time.
      return settled(-mean * decay_ - last() * std::log1p(-decay_));
    }
    const auto [first, chances] = JumpChances(mean);
    extend(static_cast<double>(first + chances.size()));
    Progress total;
    for (std::size_t k = 0; k < chances.size(); ++k) {
      const auto n = static_cast<double>(first + k);
      const Progress own =
          n <= last() ? steps_[first + k] : settled((n - last()) * std::log1p(-decay_));
      total = {total.arrived + chances[k] * own.arrived, total.on_way + chances[k] * own.on_way,
               total.density + chances[k] * own.density};
    }
    return total;
  }

 private:
  [[nodiscard]] double last() const { return static_cast<double>(steps_.size()) - 1; }

  /// Once the last step's mass has shrunk by the factor exp(`exponent`).
  [[nodiscard]] Progress settled(double exponent) const {
    const Progress& end = steps_.back();
    const double all = decay_ > 0 ? end.density / jumps_.rate() / decay_ : 0;
    return {end.arrived - all * std::expm1(exponent), end.on_way * std::exp(exponent),
            end.density * std::exp(exponent)};
  }

  void extend(double wanted) {
    while (!is_settled_ && last() < wanted) {
      Vector law = law_;  // so that an interrupt leaves all as it was
      if (!steps_.empty()) jumps_.jump(law);
      law_ = std::move(law);
      if (!steps_.empty()) arrived_ += steps_.back().density / jumps_.rate();
      steps_.push_back({arrived_.value(), sum(law_), dot(law_, passage_.arrivals)});
      if (std::has_single_bit(steps_.size()) || steps_.back().on_way == 0) notice_settling();
    }
  }

  void notice_settling() {
    const double mass = steps_.back().on_way;
    const Vector law = times(mass > 0 ? 1 / mass : 0, law_);
    const double decay = dot(law, passage_.way.exits) / jumps_.rate();
    double change = earlier_.empty() ? infinity : std::abs(decay / decay_ - 1);
    for (std::size_t i = 0; i < earlier_.size(); ++i) change += std::abs(law[i] - earlier_[i]);
    is_settled_ = mass == 0 || change < settled_change;
    earlier_ = law;
    decay_ = decay;
  }

  const Passage& passage_;
  SparseJumps jumps_;
  Vector law_;
  Sum arrived_;
  std::vector<Progress> steps_;
  Vector earlier_;
  double decay_ = 0;  ///< the share that leaves in a jump
  bool is_settled_ = false;
};

class PassageTime final : public IntegratedTime {
 public:
  explicit PassageTime(Passage passage) : passage_(std::move(passage)), jumps_(passage_) {}

  double tail_index() const override { return passage_.may_be_lost ? 0 : infinity; }

  Extended moment(std::size_t order) const override {
    return passage_.may_be_lost ? infinity : occupation(order).size * factorial(order);
  }
  Extended central_moment(std::size_t order) const override {
    return TimeLaw::central_moment(order);  // NOLINT(bugprone-parent-virtual-call)
  }
  double typical_value() const override { return std::min(occupation(1).size.value(), 1e300); }

  double probability(double x, Side side) const override {
    const Progress now = at(x);
    if (side == Side::lower) return passage_.at_once + now.arrived;
    return passage_.may_be_lost ? 1 - passage_.at_once - now.arrived : now.on_way;
  }
  double density(double x) const override { return at(x).density; }

  Transform transform(Complex s) const override {
    if (s.real() < 0) return divergent;
    if (s.imag() != 0) {
      Transform all = IntegratedTime::transform(s);
      const Complex never = probability(end(), Side::upper) * std::exp(-s * end());
      return {all.value - never, all.complement + never};
    }
    if (s == 0.0 && !passage_.may_be_lost) return {1, 0};
    const Vector killed = plus(Vector(passage_.start.size(), s.real()), passage_.way.exits);
    const std::vector<Extended> spent =
        SparseReduction(passage_.way.chain, killed).occupation(passage_.start);
    Extended arrived = passage_.at_once;
    Extended time;
    for (std::size_t i = 0; i < spent.size(); ++i) {
      arrived += spent[i] * passage_.arrivals[i];
      time += spent[i];
    }
    return {arrived.value(),
            passage_.may_be_lost ? 1 - arrived.value() : (time * s.real()).value()};
  }

 private:
  /// The start times a power of the fundamental matrix, as its sum and its shares.
  struct Occupation {
    Extended size;
    Vector shares;
  };

  const Occupation& occupation(std::size_t order) const {
    return occupations_.get(order, [&] {
      if (order == 0) return Occupation{1, passage_.start};
      const Occupation& before = occupation(order - 1);
      const std::vector<Extended> spent =
          reduction_.get([&] { return SparseReduction(passage_.way.chain, passage_.way.exits); })
              .occupation(before.shares);
      Extended total;
      for (const Extended time : spent) total += time;
      Occupation made{before.size * total, {}};
      for (const Extended time : spent) made.shares.push_back((time / total).value());
      return made;
    });
  }

  Progress at(double x) const {
    report_truncation(negligible);
    const std::size_t size = passage_.start.size();
    if (jumps_.clock().prefers_squaring(x)) {
      // One more state holds those who are lost.
      const ChainState now =
          squares_.get([&] { return std::make_unique<const Uniformization>(with_lost_state()); })
              ->at(padded_start(), x);
      return {now.absorbed, sum(first(now.phases, size)),
              dot(passage_.arrivals, first(now.phases, size))};
    }
    const std::scoped_lock lock(mutex_);
    return jumps_.at(x);
  }

  AbsorbingChain with_lost_state() const {
    const std::size_t size = passage_.start.size();
    SparseChain chain = passage_.way.chain;
    chain.starts.push_back(chain.starts.back());
    Vector arrivals = passage_.arrivals;
    arrivals.push_back(0);
    AbsorbingChain dense = dense_chain(chain, std::move(arrivals));
    for (std::size_t i = 0; i < size; ++i) dense.moves[i * (size + 1) + size] = passage_.losses[i];
    return dense;
  }

  Vector padded_start() const {
    Vector start = passage_.start;
    start.push_back(0);
    return start;
  }

  /// The last of the `breakpoints`.
  double end() const {
    double time = octaves(1 / jumps_.clock().rate(), typical_value()).back();
    while (at(time).on_way > epsilon) time *= 2;
    return time;
  }

  Vector breakpoints() const override {
    const Sampler tail = [&](double x) { return probability(x, Side::upper); };
    const Allowances allowed{.negligible = [](Interval /*interval*/) { return passage_noise; }};
    Vector points{0};
    for (const Piece& piece : fit(tail, octaves(1 / jumps_.clock().rate(), end()), allowed)) {
      points.push_back(piece.high());
    }
    return points;
  }

  Passage passage_;
  mutable std::mutex mutex_;
  mutable Jumps jumps_;
  Lazy<std::unique_ptr<const Uniformization>> squares_;
  Lazy<SparseReduction> reduction_;
  Cache<std::size_t, Occupation> occupations_;
};

/// A passage that is over at once, or never.
class NoPassage final : public TimeLaw {
 public:
  explicit NoPassage(double at_once) : at_once_(at_once) {}

  Extended moment(std::size_t /*order*/) const override { return infinity; }
  double tail_index() const override { return 0; }
  double probability(double /*x*/, Side side) const override {
    return side == Side::lower ? at_once_ : 1 - at_once_;
  }
  double density(double /*x*/) const override { return 0; }
  Transform transform(Complex /*s*/) const override { return {at_once_, 1 - at_once_}; }

 private:
  double at_once_;
};

}  // namespace

Time passage_time(const SparseChain& chain, const Vector& targets, const Vector& start) {
  // The passage ends at a target, so what lies beyond one does not count.
  std::vector<SparseChain::Transition> before;
  for (SparseChain::State state = 0; state < chain.size(); ++state) {
    if (targets[state] > 0) continue;
    for (const SparseChain::Move& move : chain.from(state)) before.push_back({state, move});
  }
  const SparseChain stopped(chain.size(), before);
  const std::vector<bool> reached = stopped.reached_from(start);
  const std::vector<bool> can_arrive = stopped.reversed().reached_from(targets);
  std::vector<SparseChain::State> on_way;
  bool may_be_lost = false;
  for (SparseChain::State state = 0; state < chain.size(); ++state) {
    if (reached[state] && can_arrive[state] && targets[state] == 0) on_way.push_back(state);
    may_be_lost = may_be_lost || (reached[state] && !can_arrive[state]);
  }
  const double at_once = dot(start, targets);
  if (on_way.empty()) return may_be_lost ? make<Time, NoPassage>(at_once) : Deterministic(0);
  Passage passage{{stopped, on_way}, Vector(on_way.size()), Vector(on_way.size()), {}, at_once,
                  may_be_lost};
  passage.start = passage.way.part_of(start);
  for (std::size_t i = 0; i < on_way.size(); ++i) {
    for (const auto& [to, rate] : stopped.from(on_way[i])) {
      if (targets[to] > 0) passage.arrivals[i] += rate;
      if (!can_arrive[to]) passage.losses[i] += rate;
    }
  }
  return make<Time, PassageTime>(std::move(passage));
}

}  // namespace qcore::detail
