// Any time as an input. It answers for itself what it can, and its fit gives what only models ask.

#include "distributions/combined/adapter.hpp"

#include "numerics/inversion/regularity.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore {

using namespace detail;

namespace {

class AdaptedLaw : public InputLaw {
 public:
  explicit AdaptedLaw(const Time& time)
      : InputLaw(time.mean()), law_(Access::share<TimeLaw>(time)), own_fit_(*law_) {}

  Extended moment(std::size_t order) const override { return law_->moment(order); }
  Extended central_moment(std::size_t order) const override { return law_->central_moment(order); }
  double tail_index() const override { return law_->tail_index(); }
  Support support() const override { return law_->support(); }
  double typical_value() const override { return law_->typical_value(); }
  Nesting nesting() const override { return {law_->nesting().parts, law_->nesting().depth + 1}; }

  double probability(double x, Side side) const override {
    return fit().probability_anywhere(x, side);
  }
  double density(double x) const override { return fit().density_anywhere(x); }
  double quantile(double p, Side side) const override { return fit().quantile(p, side); }
  std::vector<Atom> atoms() const override { return fit().atoms(); }
  std::vector<Atom> peaks() const override { return fit().peaks(); }
  std::span<const double> edges() const override { return fit().edges(); }
  Transform transform(Complex s) const override { return fit().transform(s); }
  Complex log_transform(Complex s) const override { return fit().log_transform(s); }
  Complex transform_remainder(Complex s) const override { return fit().transform_remainder(s); }
  double integrated_sf(double x, Side side) const override { return fit().integrated_sf(x, side); }
  double damped_cdf(double rate, double x) const override { return fit().damped_cdf(rate, x); }
  ArrivalCounts counts(double rate, std::size_t size, std::size_t bias) const override {
    return fit().counts(rate, size, bias);
  }
  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    return fit().discounted_counts(rate, s, size, floor);
  }
  Regularity regularity() const override {
    Regularity own = fit().regularity();
    own.tolerance = std::max(own.tolerance, tolerance_of(*law_));
    return own;
  }

 protected:
  const TimeLaw& law() const { return *law_; }

 private:
  const InputLaw& fit() const {
    const auto* combined = dynamic_cast<const CombinedTime*>(law_.get());
    return (combined != nullptr ? combined->fitted() : own_fit_).input();
  }

  std::shared_ptr<const TimeLaw> law_;
  FittedTime own_fit_;
};

/// The arrivals during a sum are those during each part, so most models need no fit of it.
class SummedInputs final : public AdaptedLaw {
 public:
  SummedInputs(const Time& sum, const std::vector<Time>& parts)
      : AdaptedLaw(sum), a_(parts[0]), b_(parts[1]) {}

  double probability(double x, Side side) const override { return law().probability(x, side); }
  double density(double x) const override { return law().density(x); }
  double quantile(double p, Side side) const override { return law().quantile(p, side); }
  std::span<const double> edges() const override { return law().edges(); }
  std::vector<Atom> atoms() const override { return law().atoms(); }
  // NOLINTBEGIN(bugprone-parent-virtual-call): the adapter's own would need the fit.
  std::vector<Atom> peaks() const override { return InputLaw::peaks(); }
  Regularity regularity() const override {
    Regularity all = a().regularity();
    all.merge(b().regularity());
    all.merge({.periods = InputLaw::regularity().periods, .cost = 0});
    return all;
  }
  // NOLINTEND(bugprone-parent-virtual-call)

  Transform transform(Complex s) const override {
    const Transform both = a().transform(s) * b().transform(s);
    return is_finite(both.value) ? both : divergent;
  }
  Complex log_transform(Complex s) const override {
    return a().log_transform(s) + b().log_transform(s);
  }
  Complex transform_remainder(Complex s) const override {
    const Complex own = a().transform_remainder(s) + b().transform_remainder(s);
    return is_finite(own) ? own + a().transform(s).complement * b().transform(s).complement : own;
  }
  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    return convolve(std::span<const Complex>(a().discounted_counts(rate, s, size, floor)),
                    std::span<const Complex>(b().discounted_counts(rate, s, size, floor)), size);
  }

  /// A weight of (A + B)^bias is a mixture of the weights A^k B^(bias - k).
  ArrivalCounts counts(double rate, std::size_t size, std::size_t bias) const override {
    const auto own_moment = [](const InputLaw& part, std::size_t k) {
      return k == 0 ? 1 : part.moment(k);
    };
    ArrivalCounts total;
    for (std::size_t k = 0; k <= bias; ++k) {
      const Extended ways = factorial(bias) / factorial(k) / factorial(bias - k);
      const double weight =
          (ways * own_moment(a(), k) * own_moment(b(), bias - k) / own_moment(*this, bias)).value();
      if (!(weight > 0)) continue;
      const ArrivalCounts both =
          counts_of_sum(a().counts(rate, size, k), b().counts(rate, size, bias - k),
                        std::min(rate * a().mean(), 1e300), size);
      add_to(total.mass, std::span(both.mass), weight);
      total.tail += weight * both.tail;
      total.excess += weight * both.excess;
    }
    if (total.mass.size() < size && total.tail <= vanishing) total.tail = total.excess = 0;
    return total;
  }

 private:
  const InputLaw& a() const { return law_of(a_); }
  const InputLaw& b() const { return law_of(b_); }

  Distribution a_;
  Distribution b_;
};

std::shared_ptr<const Law> adapted(const Time& time) {
  const auto& law = Access::law<TimeLaw>(time);
  if (as_input(law) != nullptr) return Access::share<Law>(time);
  if (is_undefined(time))
    throw std::invalid_argument("a result of an unstable queue is NaN, and cannot be an input");
  if (law.tail_index() == 0)
    throw std::invalid_argument("a time that may be infinite cannot be an input");
  if (law.support().low == law.support().high)
    return Access::share<Law>(Deterministic(law.support().low));
  const auto* combined = dynamic_cast<const CombinedTime*>(&law);
  const std::vector<Time> parts =
      combined != nullptr ? combined->summed_inputs() : std::vector<Time>();
  return parts.empty() ? std::make_shared<const AdaptedLaw>(time)
                       : std::make_shared<const SummedInputs>(time, parts);
}

}  // namespace

Distribution::Distribution(const Time& time) : Time(adapted(time)) {}

namespace detail {

CombinedTime::CombinedTime(std::vector<Time> parts) : parts_(std::move(parts)) {
  std::vector<Nesting> inner(size());
  for (std::size_t i = 0; i < size(); ++i) inner[i] = part(i).nesting();
  nesting_ = Nesting::of(inner);
}

Regularity CombinedTime::merged_regularity() const {
  Regularity all{.cost = 0};
  for (std::size_t i = 0; i < size(); ++i) all.merge(part(i).regularity());
  return all;
}

double CombinedTime::quantile(double p, Side side) const {
  const double x = TimeLaw::quantile(p, side);
  const std::vector<Atom> all = atoms();
  const double reach = 16 * quantile_resolution() * x;
  const auto near = std::ranges::lower_bound(all, x - reach, {}, &Atom::time);
  return near != all.end() && near->time <= x + reach ? near->time : x;
}

}  // namespace detail
}  // namespace qcore
