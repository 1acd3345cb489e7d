// Let y(x) = lambda E min(T, x). Relative to finding every server busy and nobody waiting, an
// arrival finds k waiting and is offered the wait x with the density
//
//   c mu exp(-c mu x) y(x)^k / k!
//
// (Movaghar, "On queueing with customer impatience until the beginning of service"). With no bound
// on k the sum is c mu exp(y(x) - c mu x), as in Baccelli and Hébuterne, "On queues with impatient
// customers". Each term and each sum has a concave logarithm, and is scaled at its peak.

#include "models/mmc/offered_wait.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/quadrature/gauss.hpp"
#include "numerics/special/poisson.hpp"

namespace qcore::detail::mmc {
namespace {

/// The four-point Gauss rule on [0, 1]. It has every digit of x exp(x) over a width of 0.05, so it
/// serves the many narrow panels between measured times.
constexpr std::array narrow_nodes{0.06943184420297371, 0.33000947820757187, 0.6699905217924281,
                                  0.9305681557970262};
constexpr std::array narrow_weights{0.17392742256872692, 0.32607257743127305, 0.32607257743127305,
                                    0.17392742256872692};
constexpr double narrow_change = 0.05;

/// A count that is further than this from its mean has a Poisson probability under exp(-740), by
/// Bernstein's inequality for large means and by Stirling's formula for small ones.
double poisson_half_width(double mean) { return 40 * std::sqrt(mean) + 300; }

/// Calls `visit(x, weight, patience)` at the nodes of a range within one panel. `slope` bounds
/// that of the integrand's logarithm where the patience has no mass.
template <class Visit>
void for_nodes(const Queue& queue, Interval range, double slope, const Visit& visit) {
  const PatienceAt start = patience_at(queue, range.low);
  const Side side = start.gone < 0.5 ? Side::lower : Side::upper;
  const bool is_flat =
      queue.patience->probability_anywhere(range.low, side) ==
      queue.patience->probability_anywhere(std::nextafter(range.high, range.low), side);
  const auto node = [&](double x, double weight) {
    const PatienceAt flat{start.gone, start.stays, start.held + start.stays * (x - range.low)};
    visit(x, weight, is_flat ? flat : patience_at(queue, x));
  };
  const double width = range.high - range.low;
  if (is_flat && slope * width < narrow_change) {
    for (std::size_t i = 0; i < narrow_nodes.size(); ++i) {
      node(range.low + width * narrow_nodes[i], width * narrow_weights[i]);
    }
    return;
  }
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    node(range.node(i), range.half_width() * gauss_rule().weight[i]);
  }
}

/// The logarithm of the sum of those densities over the k that leave room, without their c mu.
double log_density(const Queue& queue, double x, double held) {
  const double y = queue.arrival_rate * held;
  const double unbounded = y - queue.full_rate() * x;
  if (!queue.is_finite()) return unbounded;
  const auto last = static_cast<double>(queue.room - 1);
  if (y > last) return unbounded + log_poisson(last, y) + std::log1p(poisson_head(last, y));
  const double full = std::exp(log_poisson(last + 1, y));
  return full < negligible ? unbounded : unbounded + std::log1p(-full * poisson_tail(last + 1, y));
}

/// The logarithm of the integral of the term for a full room.
double log_full_weight(const Queue& queue) {
  if (!queue.is_finite() || queue.arrival_rate * queue.patience->mean() == 0) return -infinity;
  const auto room = static_cast<double>(queue.room);
  const auto exponent = [&](double x, double held) {
    const double y = queue.arrival_rate * held;
    return y - queue.full_rate() * x + log_poisson(room, y);
  };
  const Panels panels =
      panels_for([&](double x) { return exponent(x, patience_at(queue, x).held); }, queue,
                 OfferedWait::shallow);
  double total = 0;
  for (std::size_t i = 1; i < panels.cuts.size(); ++i) {
    const Interval panel{panels.cuts[i - 1], panels.cuts[i]};
    for_nodes(queue, panel, queue.full_rate() + room / panel.low,
              [&](double x, double weight, const PatienceAt& patience) {
                total += weight * std::exp(exponent(x, patience.held) - panels.top);
              });
  }
  return panels.top + std::log(total * queue.full_rate());
}

Outcomes operator+(Outcomes a, Outcomes b) {
  return {a.served + b.served, a.abandoned + b.abandoned};
}

}  // namespace

OfferedWait::OfferedWait(const Queue& queue, double depth)
    : queue_(queue),
      panels_(
          panels_for([&](double x) { return log_density(queue, x, patience_at(queue, x).held); },
                     queue, depth)),
      scale_(queue.full_rate()),
      below_(cuts().size()),
      above_(cuts().size()),
      abandons_after_(cuts().size()) {
  const std::size_t count = cuts().size() - 1;
  for (std::size_t i = 0; i < count; ++i) {
    check_interrupt();
    std::tie(above_[i], abandons_after_[i]) = integrate({cuts()[i], cuts()[i + 1]}, &means_);
    below_[i + 1] = below_[i] + above_[i];
  }
  PatienceAt later = patience_at(queue, cuts().back());
  for (std::size_t i = count; i-- > 0;) {
    const PatienceAt here = patience_at(queue, cuts()[i]);
    abandons_after_[i] += abandons_after_[i + 1] + here.ends_before(later) * above_[i + 1].all();
    above_[i] = above_[i] + above_[i + 1];
    later = here;
  }
  const double all = total().all();
  for (std::size_t i = 0; i <= count; ++i) {
    for (Outcomes* sums : {&below_[i], &above_[i]})
      *sums = {sums->served / all, sums->abandoned / all};
    abandons_after_[i] /= all;
  }
  means_ = {means_.offered / all, means_.accepted / all, means_.served / all};
  scale_ /= all;
}

double OfferedWait::log_weight() const {
  return panels_.top + std::log(queue_.full_rate() / scale_);
}

void OfferedWait::report_noise(double x) const {
  // The exponent is a difference of two terms of this size. Its errors at the nodes of a panel
  // partly cancel.
  report_absolute_error(epsilon * queue_.full_rate() * panels_.peak / 4, inversion_tolerance,
                        "the waits last for too many services for double precision", x);
}

double OfferedWait::density(double x, const PatienceAt& patience) const {
  return scale_ * std::exp(log_density(queue_, x, patience.held) - panels_.top);
}

double OfferedWait::density(double x) const {
  return x < cuts().back() ? density(x, patience_at(queue_, x)) : 0;
}

std::pair<Outcomes, double> OfferedWait::integrate(Interval range, Means* means) const {
  const PatienceAt start = patience_at(queue_, range.low);
  Outcomes sums;
  double within = 0;
  for_nodes(queue_, range, queue_.full_rate() + queue_.arrival_rate,
            [&](double x, double weight, const PatienceAt& patience) {
              const double mass = weight * density(x, patience);
              sums = sums + Outcomes{mass * patience.stays, mass * patience.gone};
              within += mass * start.ends_before(patience);
              if (means == nullptr) return;
              means->offered += mass * x;
              means->accepted += mass * patience.held;
              means->served += mass * x * patience.stays;
            });
  return {sums, within};
}

std::size_t OfferedWait::panel_of(double x) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(cuts(), x) - cuts().begin()) - 1;
}

Outcomes OfferedWait::outcomes(double x, Side side) const {
  if (x >= cuts().back()) return side == Side::lower ? total() : Outcomes();
  const std::size_t i = panel_of(x);
  if (side == Side::lower) return below_[i] + integrate({cuts()[i], x}).first;
  return above_[i + 1] + integrate({x, cuts()[i + 1]}).first;
}

double OfferedWait::abandons_by(double x) const {
  return outcomes(x, Side::lower).abandoned +
         patience_at(queue_, x).gone * outcomes(x, Side::upper).all();
}

double OfferedWait::abandonment_density(double x) const {
  const double waiting = outcomes(x, Side::upper).all();
  return waiting > 0 ? waiting * queue_.patience->density_anywhere(x) : 0;
}

double OfferedWait::abandons_after(double x) const {
  if (x >= cuts().back()) return 0;
  const std::size_t next = panel_of(x) + 1;
  const double between = patience_at(queue_, x).ends_before(patience_at(queue_, cuts()[next]));
  return integrate({x, cuts()[next]}).second + between * above_[next].all() + abandons_after_[next];
}

Services OfferedWait::services(Interval range, double rate) const {
  // The chance that a service still runs falls by exp(-8) over each part. After nine that outweighs
  // any rise of the density.
  Services total;
  double high = range.high;
  for (int part = 0; part < 9 && high > range.low; ++part) {
    const double low = std::max(high - 8 / rate, range.low);
    for_nodes(queue_, {low, high}, 2 * queue_.full_rate() + queue_.arrival_rate,
              [&](double x, double weight, const PatienceAt& patience) {
                const Services started{weight * density(x, patience) * patience.stays};
                total = total + started.after(rate * (range.high - x));
              });
    high = low;
  }
  if (high > range.low) total.completed += integrate({range.low, high}).first.served;
  return total;
}

void OfferedWait::add_counts(Interval range, StateWindow& counts) const {
  // The reach of a Poisson law bounds the slope of a probability's logarithm in its mean. Near zero
  // it is a power, of a low degree or too small to matter.
  const double low = queue_.arrival_rate * patience_at(queue_, range.low).held;
  const double high = queue_.arrival_rate * patience_at(queue_, range.high).held;
  const double change = high > 0 ? (high - low) * poisson_half_width(high) / high : 0;
  const double early = queue_.arrival_rate * patience_at(queue_, 1 / queue_.full_rate()).held / 4;
  if (change > 20 && high > early) {
    const double middle = range.low + range.half_width();
    add_counts({range.low, middle}, counts);
    add_counts({middle, range.high}, counts);
    return;
  }
  check_interrupt();
  const double slope = queue_.full_rate() + queue_.arrival_rate + change / (range.high - range.low);
  for_nodes(queue_, range, slope, [&](double x, double weight, const PatienceAt& patience) {
    const double y = queue_.arrival_rate * patience.held;
    const std::size_t start = std::min(static_cast<std::size_t>(y), queue_.room);
    const double log_term = y - queue_.full_rate() * x + log_poisson(static_cast<double>(start), y);
    const double at_start = weight * scale_ * std::exp(log_term - panels_.top);
    const auto add = [&](std::size_t k, double term) {
      if (term < vanishing / 1000 || k < counts.first || k >= counts.end()) return false;
      counts.mass[k - counts.first] += term;
      return true;
    };
    walk_poisson(y, start, at_start, add);
  });
}

StateWindow OfferedWait::number_waiting() const {
  std::size_t first = 0;
  while (below_[first + 1].all() == 0) ++first;
  const auto bound = [&](double x, double sign) {
    const double y = queue_.arrival_rate * patience_at(queue_, x).held;
    const double start = std::min(y, static_cast<double>(queue_.room));
    const double count = start + sign * poisson_half_width(start);
    return static_cast<std::size_t>(std::clamp(count, 0.0, static_cast<double>(queue_.room)));
  };
  const std::size_t least = bound(cuts()[first], -1);
  const std::size_t size = bound(cuts().back(), 1) - least + 1;
  if (size > max_table) refuse_long_queue();
  StateWindow counts{least, Vector(size)};
  for (std::size_t i = first + 1; i < cuts().size(); ++i)
    add_counts({cuts()[i - 1], cuts()[i]}, counts);
  counts.trim_ends(0);
  counts.scale(1 / counts.total());
  return counts;
}

WhenBusy integrated_when_busy(const Queue& queue) {
  std::optional<OfferedWait> wait(std::in_place, queue, OfferedWait::shallow);
  // What the shallow panels leave out, under exp(-60), may matter to a share this small.
  if (std::min(wait->total().abandoned, wait->total().served) < 1e-12) {
    wait.emplace(queue, OfferedWait::deep);
  }
  const double odds = std::exp(log_full_weight(queue) - wait->log_weight());
  const double accepted = 1 / (1 + odds);
  return {accepted * std::exp(-wait->log_weight()), odds * accepted,
          accepted * wait->total().served, accepted * wait->total().abandoned,
          accepted * wait->means().accepted};
}

}  // namespace qcore::detail::mmc
