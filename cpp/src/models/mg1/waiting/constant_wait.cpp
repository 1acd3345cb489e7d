// The wait under constant service with no vacations, in the time domain: exact at every kink.

#include "models/mg1/waiting/waiting.hpp"
#include "models/mg1/waiting/waiting_time.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/lattice_time.hpp"

namespace qcore::detail {
namespace {

/// With no buffer, waits of more services than this come from inversion. The kink at the m-th
/// multiple is in the m-th derivative, so they are long gone.
constexpr double most_services = 4094;

/// A customer who finds v others, its batch mates among them, waits v services if the server was
/// idle, and otherwise v - 1 services and the rest of one.
class ConstantServiceWait final : public WaitingTime {
 public:
  using WaitingTime::WaitingTime;

  double quantile(double p, Side side) const override {
    // The search ends at the first time that counts as a multiple, a few roundings short of it.
    const double x = WaitingTime::quantile(p, side);
    return std::max(x, Lattice{service()}.steps_in(x).whole * service());
  }

  double density(double x) const override {
    const Steps at = Lattice{service()}.steps_in(x);
    if (!is_tabulated(at.whole)) return WaitingTime::density(x);
    const auto services = static_cast<std::size_t>(at.whole);
    if (services + 1 >= queue().capacity) return 0;
    const Counts<double> before = arrivals(queue(), *elapsed(at.rest), services + 1);
    const Vector ahead = with_places(before.head, *queue().batch, services + 1);
    return queue().rate * finding(services, ahead);
  }

 private:
  struct Found {
    CountTable others;
    Vector starts;  ///< services that start with n + 1 customers, for each accepted customer
    double ready;   ///< batches that find the server idle, likewise
  };

  double service() const { return queue().service->mean(); }

  bool is_tabulated(double services) const {
    if (services > static_cast<double>(max_table - 2)) return false;
    return queue().is_finite() || services <= most_services || !queue().batch->is_single();
  }

  /// The part of a service that has passed while more than `rest` is left.
  std::shared_ptr<const InputLaw> elapsed(double rest) const {
    return Access::share<InputLaw>(Deterministic(std::max(service() - rest, 0.0)));
  }

  const Found& found(std::size_t services) const {
    std::size_t size = queue().is_finite() ? queue().capacity : 64;
    while (!queue().is_finite() && size < services + 2) size *= 4;
    return found_.get(size, [&] {
      Cycle cycle(queue(), Idle::of(queue()), size);
      Counts<double> time_in_state = cycle.time_in_state(Counted::in_system);
      time_in_state.head.resize(std::min(time_in_state.head.size(), size));
      LevelCrossings seen = crossings_from(std::move(time_in_state), *queue().batch, size);
      const double beyond = queue().is_finite() ? 0 : seen.excess;
      const double customers = sum(seen.exceed) + beyond;
      Vector starts = cycle.starts();
      for (double& start : starts) start /= customers;
      return Found{
          {std::move(seen.exceed), beyond}, std::move(starts), cycle.idle_weight() / customers};
    });
  }

  /// The weight of finding `services` + 1 others, with ahead[k] that of k who came in this service.
  double finding(std::size_t services, const Vector& ahead) const {
    const Vector& starts = found(services).starts;
    double total = 0;
    for (std::size_t k = 0; k < std::min(ahead.size(), services + 1); ++k) {
      total += term_at(starts, services - k) * ahead[k];
    }
    return total;
  }

  double probability_against(double x, Side side, double target) const override {
    const Steps at = Lattice{service()}.steps_in(x);
    if (!is_tabulated(at.whole)) return WaitingTime::probability_against(x, side, target);
    const auto services = static_cast<std::size_t>(at.whole);
    if (services + 1 >= queue().capacity) return side == Side::lower ? 1 : 0;
    const Found& known = found(services);
    const auto waits_longer = [&](double rest) {
      return finding(services, crossings_during(queue(), *elapsed(rest), services + 1).exceed);
    };
    if (side == Side::lower) {
      return known.others.probability(at.whole, side) + (waits_longer(0) - waits_longer(at.rest));
    }
    return known.others.probability(at.whole + 1, side) + waits_longer(at.rest) +
           known.ready * queue().batch->probability_anywhere(at.whole + 1, Side::upper);
  }

  double quantile_resolution() const override { return 0; }

  Cache<std::size_t, Found> found_;
};

}  // namespace

std::shared_ptr<const InvertedTime> waiting_time(const Queue& queue) {
  if (!queue.vacation && queue.service->constant() > 0.0)
    return std::make_shared<ConstantServiceWait>(queue);
  return std::make_shared<WaitingTime>(queue);
}

}  // namespace qcore::detail
