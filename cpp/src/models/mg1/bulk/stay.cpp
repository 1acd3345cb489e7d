// A wait is the time until the customer's batch is the next, and then any idle spell in which the
// batch fills or its timeout passes. It is followed together with the size that the batch reaches,
// which chooses the service.

#include "models/mg1/bulk/stay.hpp"

#include "distributions/lattice.hpp"
#include "models/mg1/bulk/constant_times.hpp"
#include "models/mg1/bulk/until_next.hpp"
#include "numerics/inversion/inverter.hpp"
#include "numerics/special/special.hpp"

namespace qcore::detail::bulk {
namespace {

/// Multiply-adds at one point for each place of a batch, of which a usual line holds four.
constexpr double cost_per_place = 12 * 4;
/// The absolute errors that rounding and aliasing leave in a probability, against explicit chains.
constexpr double constant_noise = 1e-14;
constexpr double inversion_noise = 3e-12;

/// The transforms of the parts of an idle spell.
template <class Number>
struct IdleSpell {
  Number timeout;
  Number uniform;  ///< of a time within the timeout
  /// At d: of the time until d more arrive, if that is before the timeout.
  std::vector<Number> filling;
  /// At d: the sum over d arrivals of the time until one more, likewise.
  std::vector<Number> earlier;
};

/// They are linear in exp(-s timeout), for which the caller gives any `delay`.
IdleSpell<Complex> idle_spell(const Departures& chain, Complex s, Transform delay) {
  const BulkQueue& queue = chain.queue;
  IdleSpell<Complex> spell{delay.value, delay.complement / s / queue.timeout, {1}, {0}};
  const Complex gap = queue.rate / (queue.rate + s);
  for (std::size_t d = 1; d < queue.least; ++d) {
    const double late = chain.in_timeout[d - 1];
    spell.filling.push_back(gap * (spell.filling.back() - late * spell.timeout));
    spell.earlier.push_back(gap * (chain.past_timeout[d] + spell.earlier.back() -
                                   late * queue.rate * delay.complement / s));
  }
  return spell;
}

IdleSpell<Series> idle_spell(const Departures& chain, std::size_t order) {
  const BulkQueue& queue = chain.queue;
  IdleSpell<Series> spell{0, 0, {1}, {0}};
  if (queue.timeout < infinity) {
    const Series longer = law_of(Deterministic(queue.timeout)).moment_series(order + 1);
    spell.timeout = longer.truncated(order);
    spell.uniform = longer.lowered() * (1 / queue.timeout);
  }
  for (std::size_t d = 1; d < queue.least; ++d) {
    std::vector<Extended> terms;
    Extended factor = 1;  // C(d + p - 1, p) / rate^p
    for (std::size_t p = 0; p <= order + 1; ++p) {
      const auto phases = static_cast<double>(d + p);
      terms.push_back(factor *
                      (queue.timeout < infinity ? gamma_p(phases, queue.rate * queue.timeout) : 1));
      factor *= Extended(phases / static_cast<double>(p + 1)) / queue.rate;
    }
    const Series erlang(std::move(terms));
    spell.filling.push_back(erlang.truncated(order));
    spell.earlier.push_back(erlang.lowered() * queue.rate);
  }
  return spell;
}

Complex transform_of(const InputLaw& law, Complex s) { return law.transform(s).value; }
Series transform_of(const InputLaw& law, std::size_t order) { return law.moment_series(order); }

class Stay final : public TimeLaw {
 public:
  Stay(std::shared_ptr<const Departures> chain, const Customers& customers, bool with_service,
       std::function<double()> mean)
      : chain_(std::move(chain)),
        queue_(chain_->queue),
        next_(*chain_),
        customers_(customers),
        with_service_(with_service),
        sizes_(with_service && queue_.is_list() ? queue_.most : queue_.least),
        mean_(std::move(mean)) {
    // One who completes the least batch starts at once. The first of an idle spell may wait out the
    // whole timeout.
    fixed_.push_back({0, queue_.least, chain_->idle_starts[queue_.least] / customers.accepted});
    for (std::size_t size = 1; size < queue_.least; ++size) {
      const double share =
          chain_->short_lines[0] * chain_->in_timeout[size - 1] / customers.accepted;
      if (share > 0) fixed_.push_back({queue_.timeout, size, share});
    }
    if (ConstantTimes::applies_to(queue_)) constant_times_.emplace(*chain_, with_service);
  }

  double tail_index() const override { return queue_.tail_index(); }
  Extended moment(std::size_t order) const override {
    if (order == 1) return mean_();
    return moments_.get(order, tail_index(), [&](std::size_t length) {
      return spread_part(next_.at(length, sizes_), idle_spell(*chain_, length), length) +
             fixed_part<Series>(length);
    });
  }
  Support support() const override {
    Support service{infinity, 0};
    for (const auto& law : queue_.used_services()) {
      service = {std::min(service.low, law->support().low),
                 std::max(service.high, law->support().high)};
    }
    const std::size_t services = (queue_.room - 1) / queue_.most + (with_service_ ? 2 : 1);
    const double served =
        queue_.is_finite() ? static_cast<double>(services) * service.high : infinity;
    return {with_service_ ? service.low : 0, served + (queue_.least > 1 ? queue_.timeout : 0)};
  }
  double typical_value() const override {
    const double filling =
        std::min(queue_.timeout, static_cast<double>(queue_.least - 1) / queue_.rate);
    const double scale = queue_.service(queue_.most).mean() + filling;
    return scale > 0 ? scale : 1 / queue_.rate;
  }
  Regularity regularity() const override {
    Regularity all = of_services();
    if (queue_.timeout < infinity) all.merge(law_of(Deterministic(queue_.timeout)).regularity());
    return all;
  }
  std::vector<Atom> atoms() const override {
    std::vector<Atom> all;
    for (const Fixed& part : fixed_) {
      for (const Atom own :
           with_service_ ? queue_.service(part.size).atoms() : std::vector<Atom>{{0, 1}}) {
        all.push_back({part.wait + own.time, part.share * own.mass});
      }
    }
    return joined(std::move(all));
  }

  double probability(double x, Side side) const override {
    if (x == 0 && side == Side::upper && !with_service_)
      return customers_.delayed / customers_.accepted;
    double spread = 1;
    double fixed = 0;
    for (const Fixed& part : fixed_) {
      spread -= part.share;
      fixed += part.share * served_by(part, x, side);
    }
    if (constant_times_ && x > 0) {
      report_truncation(constant_noise);
      const double later = constant_times_->later_than(x) / customers_.accepted;
      return fixed + (side == Side::upper ? later : spread - later);
    }
    const double earlier = x > 0 ? inverted(x, cdf) : 0;
    return fixed + (side == Side::lower ? earlier : spread - earlier);
  }
  double density(double x) const override {
    double total = inverted(std::max(x, epsilon * typical_value()), pdf) / typical_value();
    for (const Fixed& part : fixed_) {
      if (with_service_)
        total += part.share * queue_.service(part.size).density_anywhere(x - part.wait);
    }
    return total;
  }
  double quantile(double p, Side side) const override {
    report_absolute_error(constant_times_ ? constant_noise : inversion_noise,
                          std::min(p, 1 - p) / 10,
                          "the quantile's level is too near the error of a bulk queue's times; ask "
                          "for a less extreme one");
    return TimeLaw::quantile(p, side);
  }
  Transform transform(Complex s) const override {
    if (s == 0.0) return {1, 0};
    if (s.real() < 0) return divergent;
    const Transform delay = delay_transform(queue_.timeout < infinity ? s * queue_.timeout : 0);
    const Complex value =
        spread_part(next_.at(s, sizes_), idle_spell(*chain_, s, delay), s) + fixed_part<Complex>(s);
    return {value, 1.0 - value};
  }

 private:
  enum Component : std::size_t { cdf, pdf, components };

  /// Customers whose wait is a constant.
  struct Fixed {
    double wait;
    std::size_t size;
    double share;
  };

  template <class Number, class Point>
  Number served(const Number& wait, std::size_t size, Point point) const {
    return with_service_ ? wait * transform_of(queue_.service(size), point) : wait;
  }

  template <class Number, class Point>
  Number fixed_part(Point point) const {
    Number total{};
    for (const Fixed& part : fixed_) {
      total += served(transform_of(law_of(Deterministic(part.wait)), point) * part.share, part.size,
                      point);
    }
    return total;
  }

  /// All the other customers.
  template <class Number, class Point>
  Number spread_part(UntilNext<Number> next, const IdleSpell<Number>& spell, Point point) const {
    const std::size_t least = queue_.least;
    auto& [rest, by_size] = next;
    for (const Number& own : by_size) rest -= own;
    by_size.push_back(rest);
    if (least > 1) {
      const std::vector<Number> waiting(by_size.begin(),
                                        by_size.begin() + static_cast<std::ptrdiff_t>(least));
      by_size[least] += spell.filling[least - 1] * chain_->short_lines[0];
      const std::vector<Number> timed_out = convolve(waiting, chain_->in_timeout, least);
      for (std::size_t n = 1; n < least; ++n) {
        by_size[least] += waiting[n] * spell.filling[least - n] +
                          spell.earlier[least - n - 1] * chain_->timers[n];
        by_size[n] = timed_out[n] * spell.timeout + spell.uniform * joined_in_vain()[n];
      }
    }
    Number total{};
    for (std::size_t size = 1; size <= sizes_; ++size) {
      if (size < least && queue_.timeout == infinity) continue;
      total += served(by_size[size], size, point);
    }
    return total * (1 / customers_.accepted);
  }

  /// Those who arrive while a timer runs out, by the size that their batch reaches.
  const Vector& joined_in_vain() const {
    return joined_.get([&] {
      Vector joined = chain_->in_timeout;
      for (std::size_t k = 0; k < joined.size(); ++k) joined[k] *= static_cast<double>(k);
      return convolve(std::span(chain_->timers), std::span<const double>(joined), queue_.least);
    });
  }

  double served_by(const Fixed& part, double x, Side side) const {
    if (with_service_) return queue_.service(part.size).probability_anywhere(x - part.wait, side);
    return (x >= part.wait) == (side == Side::lower) ? 1 : 0;
  }

  double quantile_resolution() const override { return 1e-12; }

  /// One law has the jumps and kinks of all the services.
  Regularity of_services() const {
    const Distribution& services = services_.get([&]() -> Distribution {
      std::vector<Distribution> laws;
      for (const auto& law : queue_.used_services())
        laws.push_back(Access::wrap<Distribution>(law));
      return Mixture(laws, Vector(laws.size(), 1));
    });
    Regularity all = law_of(services).regularity();
    all.cost += cost_per_place * static_cast<double>(queue_.most * (8 * sizes_ - 7));
    return all;
  }

  /// The part of the transform that has the factor exp(-s timeout) is inverted apart, at
  /// x - timeout. So the timeout leaves no kink in either part.
  double inverted(double x, Component component) const {
    const Inverter& inverter = *inverter_.get([&] {
      const auto transforms = [this, scale = typical_value()](Complex s, std::span<Complex> out) {
        const UntilNext<Complex> next = next_.at(s, sizes_);
        const Complex early = spread_part(next, idle_spell(*chain_, s, {0, 1}), s);
        const Complex late = queue_.timeout < infinity
                                 ? spread_part(next, idle_spell(*chain_, s, {1, 0}), s) - early
                                 : 0;
        std::ranges::copy(std::array{early / s, early * scale, late / s, late * scale},
                          out.begin());
        return 0.0;
      };
      return std::make_unique<const Inverter>(transforms, 2 * components, of_services());
    });
    const Regularity services = of_services();
    const auto enough = [&](double /*value*/) { return services.tolerance / 2; };
    x = std::clamp(x, 1e-290, 1e300);
    const Estimate early = inverter.at(x, component, enough);
    const Estimate late = x > queue_.timeout
                              ? inverter.at(x - queue_.timeout, components + component, enough)
                              : Estimate{0, 0};
    report_absolute_error(early.error + late.error + inversion_noise, services.tolerance,
                          services.cause_of_failure(), x);
    return early.value + late.value;
  }

  std::shared_ptr<const Departures> chain_;
  const BulkQueue& queue_;
  NextBatch next_;
  Customers customers_;
  bool with_service_;
  std::size_t sizes_;  ///< batches of this size or more are all alike
  std::function<double()> mean_;
  std::vector<Fixed> fixed_;
  std::optional<ConstantTimes> constant_times_;
  Lazy<std::unique_ptr<const Inverter>> inverter_;
  Lazy<Vector> joined_;
  Lazy<Distribution> services_;
  SeriesMoments moments_;
};

}  // namespace

Time stay(std::shared_ptr<const Departures> chain, const Customers& customers, bool with_service,
          std::function<double()> mean) {
  InputLaws inputs = chain->queue.used_services();
  if (chain->queue.timeout < infinity)
    inputs.push_back(Access::share<InputLaw>(Deterministic(chain->queue.timeout)));
  Time time = make<Time, Stay>(std::move(chain), customers, with_service, std::move(mean));
  return rounded_time(time, std::move(inputs), [time](const InputLaws& /*laws*/) { return time; });
}

}  // namespace qcore::detail::bulk
