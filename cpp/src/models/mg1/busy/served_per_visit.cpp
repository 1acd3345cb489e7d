#include "models/mg1/busy/busy_period.hpp"
#include "models/mg1/busy/least_served.hpp"
#include "models/mg1/busy/visit.hpp"
#include "numerics/inversion/inverter.hpp"
#include "numerics/solve/minimum.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {
namespace {

/// Visits are followed service by service up to this length. Further out their law is smooth, and
/// comes from inversion.
constexpr double longest_followed = 4096;
/// Counts share a saddle point with those in the same eighth of an octave. Over that range a tail
/// of 1e-300 that falls like a normal one loses four digits more than at its own.
constexpr double saddles_per_octave = 8;
/// A tilt by more than this over the whole count leaves the range of a double.
constexpr double greatest_tilt = 700;

class ServedPerVisit final : public TabulatedCount {
 public:
  ServedPerVisit(const Queue& queue, const VisitStart& start)
      : visit_(queue, start, Clock::services), least_(least_served(queue, start)) {}

  Extended moment(std::size_t order) const override { return visit_.moment(order); }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    return visit_.moment(order, highest);
  }
  double tail_index() const override { return visit_.tail_index(); }

  Extended central_moment(std::size_t order) const override {
    if (const std::optional<VisitStart> one = visit_.single_passage()) {
      return central_moment_of_sum(ServedPerVisit(visit_.queue(), *one), visit_.start().customers,
                                   order);
    }
    // In light traffic the count is nearly constant, and a short table holds all of it.
    const double mean = moment(1).value();
    if (mean < 1.001 * support().low && mean < longest_followed / 2 && tail_index() > 8) {
      const CountTable& table = table_for(mean + 32);
      if (table.beyond() < 1e-30) return table.central_moment(order);
    }
    return TabulatedCount::central_moment(order);
  }

  Support support() const override { return {static_cast<double>(least_), infinity}; }

  double mass(double n) const override {
    if (is_followed(n)) return TabulatedCount::mass(n);
    return on_lattice(n) == n ? invert(n, Component::mass) : 0;
  }

  double probability(double x, Side side) const override {
    if (is_followed(x)) return TabulatedCount::probability(x, side);
    return invert(on_lattice(x), side == Side::lower ? Component::lower : Component::upper);
  }

  /// Inversion reaches past any table.
  double quantile(double p, Side side) const override {
    return CountLaw::quantile(p, side);  // NOLINT(bugprone-parent-virtual-call)
  }

  Complex generating_function(Complex z) const override {
    if (z == 0.0) return 0;
    const Complex s = -std::log(z);
    return visit_.transform({std::max(s.real(), 0.0), s.imag()}).value;
  }

 private:
  enum class Component : std::size_t { lower, upper, mass, mass_by_complement };

  bool is_followed(double n) const {
    return n < longest_followed || table_for(longest_followed - 1).beyond() == 0;
  }

  /// With no buffer, whole batches are served, so the count lies on a lattice of this spacing.
  double spacing() const {
    return visit_.queue().is_finite() ? 1 : static_cast<double>(visit_.queue().batch->span());
  }
  double offset() const {
    return std::fmod(static_cast<double>(visit_.start().customers), spacing());
  }
  double on_lattice(double x) const {
    return offset() + spacing() * std::floor((x - offset()) / spacing());
  }

  CountTable tabulate(std::size_t size) const override {
    const Queue& queue = visit_.queue();
    const std::size_t states = std::min(size, queue.capacity);
    const Counts<double> service = arrivals(queue, *queue.service, states);
    Counts<double> present = visit_.start_counts(states);
    Vector mass(1);
    double longer = 0;
    for (std::size_t top = states; true; check_interrupt()) {
      // `beyond` is a full buffer, or else more customers than the table has services left for.
      if (top + (mass.size() > 1 ? 1 : 0) == queue.capacity && present.beyond > 0) {
        present.head.resize(top + 1);
        present.head[top] = present.beyond;
      } else {
        longer += present.beyond;
      }
      trim(present.head, vanishing);
      if (present.head.size() < 2) break;
      top = std::min(size - mass.size(), queue.capacity - 1);
      present =
          add_counts(std::span(present.head).subspan(1), service, std::max<std::size_t>(top, 1));
      if (mass.size() == size) {
        longer += present.head[0] + present.beyond;
        break;
      }
      mass.push_back(present.head[0]);
    }
    return {std::move(mass), longer};
  }

  /// The s at which Chernoff's bound exp(sn) E[exp(-sN)] is least. On the line through it the terms
  /// of the series are no larger than their sum, so that a small probability keeps its digits.
  double saddle_point(double n) const {
    return saddles_.get(n, [&] {
      const auto exponent = [&](double tilt) {
        const double value = visit_.transform(tilt / n).value.real();
        return value > 1e-280 && value < 1e280 ? std::log(value) + tilt : infinity;
      };
      // The exponent is convex, and finite at zero.
      const MinimumSearch search{.start = 0,
                                 .stride = greatest_tilt / 16,
                                 .low = -greatest_tilt,
                                 .high = greatest_tilt,
                                 .resolution = 0.25};
      return unimodal_minimum(exponent, search).point / n;
    });
  }

  /// Where to move the line. The sums of the masses have a pole at zero, which it may not pass.
  double shift_for(double n, Component component) const {
    const double step = std::ceil(saddles_per_octave * std::log2(n)) - 0.5;
    const double saddle = saddle_point(std::exp2(step / saddles_per_octave));
    if (component == Component::mass) return saddle;
    if (component == Component::lower) return std::max(saddle, 0.0);
    return visit_.tail_index() > 0 ? std::min(saddle, 0.0) : 0;
  }

  /// The probabilities are the weights of a comb of pulses. A series that stops short of the comb's
  /// own frequency gives the smooth curve through them.
  double invert(double n, Component component) const {
    const Inverter& inverter = *inverter_.get([&] {
      const auto transforms = [this](Complex s, std::span<Complex> out) {
        const Transform aligned = visit_.transform(s) * delay_transform(-s * offset());
        const Complex sums = spacing() / delay_transform(s * spacing()).complement;
        out[0] = aligned.value * sums;
        out[1] = aligned.complement * sums;
        out[2] = aligned.value * spacing();
        out[3] = -aligned.complement * spacing();
        return 0.0;
      };
      Regularity regularity{.cost = visit_.regularity().cost};
      const auto span = static_cast<double>(visit_.queue().batch->span());
      if (span > spacing()) regularity.periods = {span};
      return std::make_unique<Inverter>(transforms, 4, regularity);
    });
    const double t = std::min(n - offset(), 1e300);
    const double shift = shift_for(t, component);
    // A constant in the transform is a pulse at zero, so the smaller of the two forms will do.
    if (component == Component::mass && visit_.transform(shift + 1 / t).value.real() > 0.5)
      component = Component::mass_by_complement;
    const Estimate estimate = inverter.at(
        t, static_cast<std::size_t>(component),
        [](double value) { return std::max(inversion_tolerance * std::abs(value), 1e-305); },
        shift);
    report_absolute_error(estimate.error, inversion_tolerance, rough_function);
    return estimate.value > 0 ? estimate.value : 0;
  }

  Visit visit_;
  std::size_t least_;
  Lazy<std::unique_ptr<Inverter>> inverter_;
  Cache<double, double> saddles_;
};

}  // namespace

Count served_per_visit(const Queue& queue, const VisitStart& start) {
  if (queue.capacity == 1) return constant_count(1);
  return make<Count, ServedPerVisit>(queue, start);
}

}  // namespace qcore::detail
