#include "models/ggc/gi_g_1/refinement.hpp"

#include <cmath>

namespace qcore::detail::ggc {
namespace {

/// An error that falls as the square root of the resolution is 2.4 times the last difference.
constexpr double difference_factor = 3;
/// The noise of a tail that is not light, as measured on queues with closed forms.
constexpr double tail_noise = 1e-12;

template <class Kind>
class Refined : public Kind {
 public:
  explicit Refined(Approximations levels) : levels_(std::move(levels)) {}

  Extended moment(std::size_t order) const override {
    return settle_relative([&](const Kind& law) { return law.moment(order); });
  }
  Extended central_moment(std::size_t order) const override {
    if (order == 3) return Kind::central_moment(order);  // it may be zero
    return settle_relative([&](const Kind& law) { return law.central_moment(order); });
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
    report_error(best.error, allowed(best.value), cause());
    return best.value;
  }

 private:
  const Approximation& level(std::size_t index) const {
    return known_.get(index, [&] { return levels_.at(index); });
  }

  template <class Function>
  Extended settle_relative(const Function& function) const {
    const auto distance = [](Extended a, Extended b) {
      return !a.is_finite() || (a - b).is_zero() ? 0 : abs((a - b) / a).value();
    };
    const double allowed = moment_tolerance(tolerance());
    const auto best = settle(function, distance, [&](Extended /*value*/) { return allowed; });
    report_error(best.own);
    report_error(best.error, allowed, cause());
    return best.value;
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
    if (best.error > leeway(best.value)) report_error(best.error, allowed, cause());
    if (best.own.error > leeway(best.value)) {
      report_error(best.own);
      report_error(best.own.error + (best.own.error > tail_noise / 100 ? tail_noise : 0),
                   target / 100, "the quantile's level is too near the error of inversion");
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

Time refined_time(Approximations levels) { return make<Time, RefinedTime>(std::move(levels)); }
Count refined_count(Approximations levels) { return make<Count, RefinedCount>(std::move(levels)); }

}  // namespace qcore::detail::ggc
