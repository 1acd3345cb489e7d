#include "models/mg1/bulk/numbers.hpp"

#include "numerics/numbers/sum.hpp"
#include "variables/count_table.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore::detail::bulk {
namespace {

/// The time with each number waiting while the server is idle: the chance of rising from there.
Vector idle_times(const Departures& chain) {
  Vector times = convolve(std::span(chain.timers), std::span(chain.past_timeout).subspan(1),
                          chain.queue.least);
  times.resize(chain.queue.least);
  times[0] = chain.short_lines[0];
  return times;
}

/// The time during a service with each number of arrivals, P(A > n), and with n or more.
struct ServiceSpells {
  ServiceSpells(const Departures& chain, const InputLaw& service, std::size_t size) {
    Counts<double> counts = chain.arrivals_in(service, size);
    const double excess = counts.beyond > 0 ? service.counts(chain.queue.rate, size, 0).excess : 0;
    from = at = exceedances(std::move(counts), size);
    accumulate_tails(from, excess);
    from.push_back(excess);
  }

  /// With `top` or more waiting, in services that start with j waiting at the rate left[j].
  [[nodiscard]] double past(std::size_t top, const Counts<double>& left) const {
    Sum total = left.beyond * from[0];
    for (std::size_t j = 0; j < left.head.size(); ++j)
      total += left.head[j] * term_at(from, top - std::min(top, j));
    return total.value();
  }

  Vector at;
  Vector from;
};

/// The time with each number below `size`, and beyond. With a finite room, with every number.
Counts<double> times_by_number(const Departures& chain, std::size_t size, bool with_served) {
  const BulkQueue& queue = chain.queue;
  if (queue.is_finite()) size = queue.room;
  Counts<double> all{idle_times(chain)};
  if (all.head.size() > size) {
    all.beyond = sum(std::span(all.head).subspan(size));
    all.head.resize(size);
  }
  std::optional<ServiceSpells> spells;
  for (std::size_t k = 1; k <= queue.most; ++k) {
    if (chain.starts[k] == 0) continue;
    check_interrupt();
    if (!spells || queue.is_list()) spells.emplace(chain, queue.service(k), size);
    const Counts<double> left =
        k < queue.most ? Counts<double>{{chain.starts[k]}} : chain.full_starts(size);
    const std::size_t served = with_served ? k : 0;
    const std::size_t top = queue.is_finite() ? size : size - std::min(size, served);
    const Vector below = convolve(std::span(left.head), std::span(spells->at), top);
    add_to(all.head, std::span(below), 1, served);
    const double rest = spells->past(top, left);
    if (!queue.is_finite()) {
      all.beyond += rest;
    } else if (rest > 0) {
      add_to(all.head, std::span(&rest, 1), 1, top + served);
    }
  }
  return all;
}

class UnboundedNumber final : public TabulatedCount {
 public:
  UnboundedNumber(std::shared_ptr<const Departures> chain, double offered, bool with_served)
      : chain_(std::move(chain)), offered_(offered), with_served_(with_served) {}

  double tail_index() const override { return chain_->queue.tail_index(); }
  Extended moment(std::size_t order) const override {
    return moments_.get(order, tail_index(),
                        [&](std::size_t length) { return power_moments(series(length), length); });
  }

 private:
  CountTable tabulate(std::size_t size) const override {
    Counts<double> times = times_by_number(*chain_, size, with_served_);
    return {std::move(times.head), times.beyond};
  }

  Series series(std::size_t order) const {
    const BulkQueue& queue = chain_->queue;
    const auto spells = [&](std::size_t size) {
      return chain_->arrival_series(queue.service(size), order + 1).lowered();
    };
    const Series one_more = with_served_ ? Series::line(1, 1, order) : Series(1);
    Series total = binomial_sums(idle_times(*chain_), order);
    Series during = spells(queue.most);
    total += during * chain_->long_line_series(order) * power(one_more, queue.most);
    Series served = 1;
    for (std::size_t k = 1; k <= queue.most; ++k) {
      served *= one_more;
      const double starts = k < queue.most ? chain_->starts[k] : term_at(chain_->idle_starts, k);
      if (starts > 0) total += (queue.is_list() ? spells(k) : during) * served * starts;
    }
    return total * (1 / offered_);
  }

  std::shared_ptr<const Departures> chain_;
  double offered_;
  bool with_served_;
  SeriesMoments moments_;
};

}  // namespace

Customers::Customers(const Departures& chain) {
  const BulkQueue& queue = chain.queue;
  for (std::size_t k = 1; k <= queue.most; ++k) {
    if (chain.starts[k] == 0) continue;
    const auto size = static_cast<double>(k);
    const double arrivals = chain.starts[k] * queue.rate * queue.service(k).mean();
    accepted += chain.starts[k] * size;
    while_busy += arrivals;
    in_service += arrivals * size;
    // One customer starts at once if it completes the least batch.
    const double completed = k == queue.least ? chain.idle_starts[k] : 0;
    const double others = k == queue.most ? chain.long_total : chain.short_lines[k];
    delayed += k == queue.least ? others * size + completed * (size - 1) : chain.starts[k] * size;
  }
  if (!queue.is_finite()) return;
  blocked = ServiceSpells(chain, queue.service(queue.most), queue.room)
                .past(queue.room, chain.full_starts(queue.room)) +
            ServiceSpells(chain, *chain.short_service, queue.room)
                .past(queue.room, {{chain.short_total}});
}

Count number(std::shared_ptr<const Departures> chain, double offered, bool with_served) {
  const BulkQueue& queue = chain->queue;
  if (!queue.is_finite())
    return make<Count, UnboundedNumber>(std::move(chain), offered, with_served);
  return tailed_count(
      [=] { return TailedWindow{{0, times_by_number(*chain, 0, with_served).head}}; },
      {0, static_cast<double>(queue.room + (with_served ? queue.most : 0))});
}

}  // namespace qcore::detail::bulk
