#include "models/busy_period.hpp"
#include "models/visit.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail {
namespace {

/// Visits are followed service by service up to this length. Further out their law is smooth, and
/// comes from inversion.
constexpr double longest_followed = 4096;

class ServedPerVisit final : public TabulatedCount {
 public:
  ServedPerVisit(const Queue& queue, const VisitStart& start)
      : visit_(queue, start, Clock::services) {}

  Wide moment(std::size_t order) const override { return visit_.moment(order); }
  Wide moment_among(std::size_t order, std::size_t highest) const override {
    return visit_.moment(order, highest);
  }
  double tail_index() const override { return visit_.tail_index(); }

  Wide central_moment(std::size_t order) const override {
    if (const std::optional<VisitStart> one = visit_.single_descent()) {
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

  Support support() const override {
    const Queue& queue = visit_.queue();
    const std::size_t typical =
        std::min(std::max(queue.threshold, queue.batch->smallest()), queue.capacity);
    return {static_cast<double>(visit_.start().is_typical() ? typical : visit_.start().customers),
            infinity};
  }

  double mass(double n) const override {
    if (is_followed(n)) return TabulatedCount::mass(n);
    return on_lattice(n) == n ? invert(n, Component::mass) : 0;
  }

  double probability(double x, Side side) const override {
    if (is_followed(x)) return TabulatedCount::probability(x, side);
    return invert(on_lattice(x), side == Side::lower ? Component::lower : Component::upper);
  }

  Complex generating_function(Complex z) const override {
    if (z == 0.0) return 0;
    const Complex s = -std::log(z);
    return visit_.transform({std::max(s.real(), 0.0), s.imag()}).value;
  }

 private:
  enum class Component : std::size_t { lower, upper, mass };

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

  /// The probabilities are the weights of a comb of pulses. A series that stops short of the comb's
  /// own frequency gives the smooth curve through them.
  double invert(double n, Component component) const {
    const Inverter& inverter = *inverter_.get([&] {
      const auto transforms = [this](Complex s, std::span<Complex> out) {
        const Transform aligned = visit_.transform(s) * decay(-s * offset());
        const Complex sums = spacing() / decay(s * spacing()).complement;
        out[0] = aligned.value * sums;
        out[1] = aligned.complement * sums;
        out[2] = aligned.value * spacing();
        return 0.0;
      };
      Texture texture{.cost = visit_.texture().cost};
      const auto span = static_cast<double>(visit_.queue().batch->span());
      if (span > spacing()) texture.periods = {span};
      return std::make_unique<Inverter>(transforms, 3, texture);
    });
    const Estimate estimate =
        inverter.at(std::min(n - offset(), 1e300), static_cast<std::size_t>(component),
                    [](double /*value*/) { return inversion_tolerance; });
    report_error(estimate.error, inversion_tolerance, rough_function);
    return estimate.value;
  }

  Visit visit_;
  Lazy<std::unique_ptr<Inverter>> inverter_;
};

}  // namespace

Count served_per_visit(const Queue& queue, const VisitStart& start) {
  if (queue.capacity == 1) return constant_count(1);
  return make<Count, ServedPerVisit>(queue, start);
}

}  // namespace qcore::detail
