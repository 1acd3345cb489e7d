#include "models/ggc/gi_g_1/refinement.hpp"

#include <cmath>

namespace qcore::detail::ggc {
namespace {

/// An error that falls as the square root of the resolution is 2.4 times the last difference.
constexpr double difference_factor = 3;
/// The noise of a tail that is not light, as measured on queues with closed forms.
constexpr double tail_noise = 1e-12;
/// A small moment is refined to this share of its absolute promise, which is about `tail_noise`.
constexpr double moment_margin = 1e-3;

double share(Extended error, Extended size) { return error.is_zero() ? 0 : (error / size).value(); }

template <class Kind>
class Refined : public Kind {
 public:
  explicit Refined(Approximations levels) : levels_(std::move(levels)) {}

  Extended moment(std::size_t order) const override {
    const MomentPromise promise(tolerance(), levels_.scale);
    const MomentEstimate best = settle_moment([&](const Kind& law) { return law.moment(order); },
                                              promise.absolute(order) * moment_margin);
    promise.check(best, order, cause());
    return best.value;
  }
  /// These need their relative accuracy, since their roots and quotients give the spread and shape.
  Extended central_moment(std::size_t order) const override {
    // The third may be zero, so it is judged against the variance.
    const Extended least = order == 3 ? power(sqrt(central_moment(2)), 3) : 0;
    const double allowed = moment_tolerance(tolerance());
    const MomentEstimate best =
        settle_moment([&](const Kind& law) { return law.central_moment(order); }, least * allowed);
    if (!best.value.is_finite()) return best.value;
    const Extended size = abs(best.value) + least;
    report_relative_error(share(best.error, size), allowed, cause());
    if (const auto& noise = level(0).moment_error) {
      report_relative_error(share(noise(order), size), allowed,
                            "it arises in the spread or shape of a wait that is so rare; "
                            "its raw moments have an absolute accuracy");
    }
    return best.value;
  }
  double tail_index() const override { return coarsest().tail_index(); }
  Support support() const override { return coarsest().support(); }

  double probability(double x, Side side) const override {
    return settle_absolute([&](const Kind& law) { return law.probability_anywhere(x, side); });
  }

 protected:
  template <class Value>
  struct Settled {
    Value value{};
    double error = 0;
    ErrorReport own;  ///< of the last approximation itself
  };

  const Kind& coarsest() const { return static_cast<const Kind&>(*level(0).law); }
  double tolerance() const { return levels_.tolerance; }
  const char* cause() const { return levels_.cause; }

  /// `distance` of two values is held against `enough` of the finer one.
  template <class Function, class Distance, class Enough>
  auto settle(const Function& function, const Distance& distance, const Enough& enough) const {
    Settled<decltype(function(coarsest()))> best;
    for (std::size_t index = 0; level(index).law; ++index) {
      decltype(best) next;
      {
        const ErrorCapture capture(next.own);
        next.value = function(static_cast<const Kind&>(*level(index).law));
      }
      if (level(index).is_exact) return next;
      next.error = index == 0 ? infinity : difference_factor * distance(next.value, best.value);
      next.error += level(index).unseen;
      const double goal = enough(next.value);
      const bool own_improves = next.own.error > std::max(next.own.tolerance, goal) &&
                                next.own.error < 0.9 * best.own.error;
      best = next;
      if (best.error <= goal && !own_improves) break;
    }
    return best;
  }

  /// The error is judged against the greater of `unit` and the value.
  template <class Function>
  auto settle_absolute(const Function& function, double unit = 1) const {
    const auto allowed = [&](auto value) { return tolerance() * std::max(unit, magnitude(value)); };
    const auto best = settle(function, [](auto a, auto b) { return magnitude(a - b); }, allowed);
    report_error(best.own);
    report_absolute_error(best.error, allowed(best.value), cause());
    return best.value;
  }

 private:
  const Approximation& level(std::size_t index) const {
    return known_.get(index, [&] { return levels_.at(index); });
  }

  /// It aims at the relative tolerance, but at no absolute error below `enough`.
  template <class Function>
  MomentEstimate settle_moment(const Function& function, Extended enough) const {
    const double allowed = moment_tolerance(tolerance());
    const auto size = [&](Extended value) { return std::max(abs(value), enough / allowed); };
    const auto distance = [&](Extended a, Extended b) {
      return a.is_finite() ? share(abs(a - b), size(a)) : 0;
    };
    const auto best = settle(function, distance, [&](Extended /*value*/) { return allowed; });
    report_error(best.own);
    if (!best.value.is_finite()) return {best.value, 0};
    return {best.value, best.error < infinity ? best.error * size(best.value) : infinity};
  }

  Approximations levels_;
  Cache<std::size_t, Approximation> known_;
};

class RefinedTime final : public Refined<TimeLaw> {
 public:
  using Refined::Refined;

  double density(double x) const override {
    return settle_absolute([&](const TimeLaw& law) { return law.density_anywhere(x); },
                           1 / typical_value());
  }
  Transform transform(Complex s) const override {
    const Complex value =
        settle_absolute([&](const TimeLaw& law) { return law.transform(s).value; });
    return {value, 1.0 - value};
  }
  double typical_value() const override { return coarsest().typical_value(); }

 private:
  double probability_against(double x, Side side, double target) const override {
    // Far from the target a value needs only its side.
    const auto leeway = [&](double value) { return std::abs(value - target) / 4; };
    const double allowed = std::min(tolerance(), target / 100);
    const auto best = settle([&](const TimeLaw& law) { return law.probability_anywhere(x, side); },
                             [](double a, double b) { return std::abs(a - b); },
                             [&](double value) { return std::max(leeway(value), allowed); });
    if (best.error > leeway(best.value)) report_absolute_error(best.error, allowed, cause());
    if (best.own.error > leeway(best.value)) {
      report_error(best.own);
      report_absolute_error(best.own.error + (best.own.error > tail_noise / 100 ? tail_noise : 0),
                            target / 100,
                            "the quantile's level is too near the error of inversion");
    }
    return best.value;
  }
  double quantile_resolution() const override { return tolerance() / 1000; }
};

class RefinedCount final : public Refined<CountLaw> {
 public:
  using Refined::Refined;

  double mass(double n) const override {
    return settle_absolute([&](const CountLaw& law) { return law.mass(n); });
  }
  Complex generating_function(Complex z) const override {
    return settle_absolute([&](const CountLaw& law) { return law.generating_function(z); });
  }
};

}  // namespace

void MomentPromise::check(const MomentEstimate& moment, std::size_t order,
                          const char* cause) const {
  if (moment.value * relative() > absolute(order)) {
    report_relative_error(share(moment.error, moment.value), relative(), cause);
  } else {
    report_absolute_error(moment.error.value(), absolute(order).value(), cause);
  }
}

Time refined_time(Approximations levels) { return make<Time, RefinedTime>(std::move(levels)); }
Count refined_count(Approximations levels) { return make<Count, RefinedCount>(std::move(levels)); }

}  // namespace qcore::detail::ggc
