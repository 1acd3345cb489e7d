// The least and the greatest of independent times, and order statistics. Their probabilities are
// those of the parts multiplied, and their moments and transform come from a fit.

#include "distributions/combined/adapter.hpp"
#include "distributions/empirical/empirical.hpp"
#include "distributions/lattice.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/special/special.hpp"
#include "qcore/combined.hpp"
#include "runtime/checks.hpp"
#include "variables/order_statistic.hpp"

namespace qcore {

using namespace detail;

namespace {

class RankedTime : public CombinedTime {
 public:
  Extended moment(std::size_t order) const override {
    return static_cast<double>(order) >= tail_index() ? infinity : fitted().input().moment(order);
  }
  Extended central_moment(std::size_t order) const override {
    return static_cast<double>(order) >= tail_index() ? infinity
                                                      : fitted().input().central_moment(order);
  }
  Transform transform(Complex s) const override { return fitted().input().transform(s); }
  bool rounds_to_start(double x) const override { return x * (1 + lattice_slack) >= support().low; }

  /// It may be far narrower than its parts.
  Regularity regularity() const override {
    return regularity_.get([&] {
      Regularity all = merged_regularity();
      all.tilted_periods = {};
      all.merge({.periods = {typical_value()}, .cost = 0});
      return all;
    });
  }
  std::span<const double> edges() const override {
    return edges_.get([&] {
      Vector all;
      for (std::size_t i = 0; i < size(); ++i)
        all.insert(all.end(), part(i).edges().begin(), part(i).edges().end());
      std::ranges::sort(all);
      return all;
    });
  }

  /// Each is the step that the parts' own atoms make.
  std::vector<Atom> atoms() const override {
    return atoms_.get([&] {
      std::vector<std::vector<Atom>> own;
      std::vector<Atom> all;
      for (std::size_t i = 0; i < size(); ++i)
        std::ranges::copy(own.emplace_back(part(i).atoms()), std::back_inserter(all));
      all = joined(std::move(all));
      std::vector<Vector> from;
      std::ranges::transform(own, std::back_inserter(from), masses_from);
      for (Atom& atom : all) {
        std::vector<Chances> after;
        std::vector<Chances> before;
        for (std::size_t i = 0; i < size(); ++i) {
          const auto found = std::ranges::lower_bound(own[i], atom.time, {}, &Atom::time);
          const double step = found != own[i].end() && found->time == atom.time ? found->mass : 0;
          // A part that lists all its mass is read from the list, as the bins of a simulation must
          // be.
          const double later = mass_above(own[i], from[i], atom.time);
          const bool is_listed = from[i][0] > 1 - 1e-12;
          const auto [lower, upper] = after.emplace_back(
              is_listed ? Chances{std::max(1 - later, 0.0), later} : chances(i, atom.time));
          const bool is_first = lower - step < 4 * epsilon * lower;
          before.push_back(is_first ? Chances{0, 1} : Chances{lower - step, upper + step});
        }
        const Chances high = combined(after);
        const Chances low = combined(before);
        atom.mass = high.lower < 0.5 ? high.lower - low.lower : low.upper - high.upper;
        check_interrupt();
      }
      std::erase_if(all, [](const Atom& atom) { return !(atom.mass > 0); });
      return all;
    });
  }

 protected:
  using CombinedTime::CombinedTime;

  struct Chances {
    double lower;
    double upper;
  };

  /// Those of the whole, from those of each part.
  [[nodiscard]] virtual Chances combined(const std::vector<Chances>& parts) const = 0;

  [[nodiscard]] Chances chances(std::size_t i, double x) const {
    const double upper = part(i).probability_anywhere(x, Side::upper);
    return {upper < 0.5 ? 1 - upper : part(i).probability_anywhere(x, Side::lower), upper};
  }

 private:
  Lazy<Regularity> regularity_;
  Lazy<Vector> edges_;
  Lazy<std::vector<Atom>> atoms_;
};

class ExtremeTime final : public RankedTime {
 public:
  /// All the parts lie on this side of it, or on it.
  ExtremeTime(std::vector<Time> parts, Side side) : RankedTime(std::move(parts)), side_(side) {
    const auto pick = [&](double x, double y) {
      return side == Side::lower ? std::max(x, y) : std::min(x, y);
    };
    support_ = part(0).support();
    tail_index_ = part(0).tail_index();
    typical_ = part(0).typical_value();
    for (std::size_t i = 1; i < size(); ++i) {
      support_ = {pick(support_.low, part(i).support().low),
                  pick(support_.high, part(i).support().high)};
      tail_index_ = side == Side::lower ? std::min(tail_index_, part(i).tail_index())
                                        : tail_index_ + part(i).tail_index();
      typical_ = pick(typical_, part(i).typical_value());
    }
  }

  Support support() const override { return support_; }
  double tail_index() const override { return tail_index_; }
  double typical_value() const override { return typical_; }

  double probability(double x, Side side) const override {
    const Chances whole = combined(all_chances(x));
    return side == Side::lower ? whole.lower : whole.upper;
  }

  double density(double x) const override {
    const std::vector<Chances> all = all_chances(x);
    double product = 1;
    double slope = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const double within = side_ == Side::lower ? all[i].lower : all[i].upper;
      slope = slope * within + (product > 0 ? product * part(i).density_anywhere(x) : 0);
      product *= within;
    }
    return slope;
  }

 private:
  std::vector<Chances> all_chances(double x) const {
    std::vector<Chances> all(size());
    for (std::size_t i = 0; i < size(); ++i) all[i] = chances(i, x);
    return all;
  }

  Chances combined(const std::vector<Chances>& parts) const override {
    double all = 1;
    double any_other = 0;
    for (const auto [lower, upper] : parts) {
      any_other += all * (side_ == Side::lower ? upper : lower);
      all *= side_ == Side::lower ? lower : upper;
    }
    return side_ == Side::lower ? Chances{all, any_other} : Chances{any_other, all};
  }

  Side side_;
  Support support_;
  double tail_index_;
  double typical_;
};

class OrderTime final : public RankedTime {
 public:
  OrderTime(const Time& parent, Rank rank) : RankedTime({parent}), rank_(rank) {}

  Support support() const override { return part(0).support(); }
  double tail_index() const override { return part(0).tail_index() * rank_.above; }
  double typical_value() const override {
    return typical_.get([&] {
      const double draws = rank_.below + rank_.above;
      ErrorReport dropped;
      const ErrorCapture capture(dropped);
      const double x = rank_.below < rank_.above
                           ? part(0).quantile(rank_.below / draws, Side::lower)
                           : part(0).quantile(rank_.above / draws, Side::upper);
      return x > 0 && x < infinity ? x : part(0).typical_value();
    });
  }

  double probability(double x, Side side) const override {
    return ranked_probability(part(0), rank_, x, side, combined_tolerance);
  }
  double density(double x) const override {
    const auto [lower, upper] = chances(0, x);
    const double own = part(0).density_anywhere(x);
    return own > 0 ? own * beta_density(rank_.below, rank_.above, lower, upper) : 0;
  }

 private:
  Chances combined(const std::vector<Chances>& parts) const override {
    const auto [lower, upper] = parts[0];
    if (lower == 0 || upper == 0) return parts[0];
    return {beta_p(rank_.below, rank_.above, lower, upper),
            beta_p(rank_.above, rank_.below, upper, lower)};
  }

  Rank rank_;
  Lazy<double> typical_;
};

/// Inputs that have only atoms give another such, which is exact wherever it goes.
Time simplified(const Time& time, const std::vector<Time>& parts) {
  const auto& law = Access::law<TimeLaw>(time);
  if (law.support().low == law.support().high) return Deterministic(law.support().low);
  for (const Time& part : parts) {
    const InputLaw* input = as_input(Access::law<TimeLaw>(part));
    if (input == nullptr || !is_discrete(*input)) return time;
  }
  return discrete_law(law.atoms(), law.regularity().tolerance);
}

Time extreme(const std::vector<Time>& times, Side side) {
  if (times.empty()) throw std::invalid_argument("times must not be empty");
  if (std::ranges::any_of(times, is_undefined)) return undefined_time();
  return times.size() == 1 ? times[0] : simplified(make<Time, ExtremeTime>(times, side), times);
}

}  // namespace

Time maximum(const std::vector<Time>& times) { return extreme(times, Side::lower); }
Time minimum(const std::vector<Time>& times) { return extreme(times, Side::upper); }

Time Time::minimum(Whole size) const { return order_statistic(1, size); }
Time Time::maximum(Whole size) const { return order_statistic(size, size); }

Time Time::order_statistic(Whole rank, Whole size) const {
  const auto draws = static_cast<double>(check_whole("size", size, 1, max_sample_size));
  const auto place =
      static_cast<double>(check_whole("rank", rank, 1, static_cast<std::size_t>(draws)));
  if (draws == 1 || is_undefined(*this)) return *this;
  return simplified(make<Time, OrderTime>(*this, Rank{place, draws - place + 1}), {*this});
}

}  // namespace qcore
