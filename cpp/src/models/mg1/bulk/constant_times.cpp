#include "models/mg1/bulk/constant_times.hpp"

#include <bit>

#include "numerics/numbers/sum.hpp"

namespace qcore::detail::bulk {
namespace {

/// The integral of the Poisson law over a range of its mean. At n it is the chance that arrival
/// n + 1 comes within that range.
StateWindow poisson_integral(Interval means) {
  StateWindow change = poisson_window(means.high, negligible);
  change.add(poisson_window(means.low, negligible), -1);
  accumulate_tails(change.mass, 0.0);
  change.mass.erase(change.mass.begin());
  return change;
}

/// Adds Poisson arrivals to weights by size, and lumps the sizes from `most` on.
Vector grown(const Vector& weights, double mean, std::size_t most) {
  if (mean == 0) return weights;
  const StateWindow more = poisson_window(mean, negligible);
  Vector all;
  if (more.first < most) {
    add_to(all,
           std::span<const double>(
               convolve(std::span(weights), std::span(more.mass), most - more.first)),
           1, more.first);
  }
  all.resize(most);
  all.push_back(sum(weights) - sum(all));
  return all;
}

}  // namespace

ConstantTimes::ConstantTimes(const Departures& chain, bool with_service)
    : chain_(chain),
      queue_(chain.queue),
      with_service_(with_service),
      full_time_(queue_.service(queue_.most).mean()) {
  for (const auto& law : queue_.used_services()) longest_ = std::max(longest_, law->mean());
}

bool ConstantTimes::applies_to(const BulkQueue& queue) {
  // Past this many arrivals in a service, their window is too long.
  constexpr double most_arrivals = 1e9;
  const auto is_constant = [&](const auto& law) {
    return law->constant() && queue.rate * law->mean() < most_arrivals;
  };
  // If the room can stop a group short of the least batch, its idle spell has no closed form.
  return std::ranges::all_of(queue.used_services(), is_constant) &&
         queue.service(queue.most).mean() > 0 &&
         (!queue.is_finite() || queue.top_places() >= queue.least);
}

double ConstantTimes::own_time(std::size_t size) const {
  return with_service_ ? queue_.service(size).mean() : 0;
}

/// At least that many, or all that count.
const Counts<double>& ConstantTimes::full_starts(std::size_t size) const {
  for (std::size_t trial = 4 * std::bit_ceil(queue_.most + 64);; trial *= 4) {
    const Counts<double>& table =
        full_starts_.get(trial, [&] { return chain_.full_starts(trial); });
    if (trial >= size || table.beyond < negligible) return table;
    if (trial >= max_table)
      throw std::invalid_argument("so long a wait is past the tables of a bulk queue");
  }
}

/// The first q, and one past the last, that can be so far before their departure.
std::pair<std::size_t, std::size_t> ConstantTimes::groups_within(Interval ages) const {
  const double last =
      std::min(std::floor(ages.high / full_time_), static_cast<double>(queue_.top()));
  const std::size_t rise = poisson_window(queue_.rate * longest_, negligible).end();
  const std::size_t kept =
      full_starts((static_cast<std::size_t>(last) + 1) * queue_.most).head.size();
  const std::size_t end = std::min(static_cast<std::size_t>(last), (kept + rise) / queue_.most) + 1;
  const double start =
      std::clamp(std::floor((ages.low - longest_) / full_time_), 0.0, static_cast<double>(end));
  return {static_cast<std::size_t>(start), end};
}

/// The members that group q has at an instant, by their number, over all services.
Vector ConstantTimes::group(std::size_t q, const Arrivals& arrivals) const {
  const std::size_t start = q * queue_.most;
  const std::size_t places = std::min(queue_.most, queue_.room - start);
  Vector members(places + 1);
  const auto add = [&](const StateWindow& waiting, double weight) {
    for (std::size_t n = std::max(waiting.first, start); n < waiting.end(); ++n) {
      members[std::min(n - start, places)] += weight * waiting.mass[n - waiting.first];
    }
  };
  if (!queue_.is_list()) add(arrivals(full_time_), chain_.short_total);
  for (std::size_t size = 1; size < queue_.most && queue_.is_list(); ++size) {
    if (chain_.starts[size] > negligible)
      add(arrivals(queue_.service(size).mean()), chain_.starts[size]);
  }
  const StateWindow more = arrivals(full_time_);
  const Counts<double>& left = full_starts(start + places);
  const std::span<const double> inside = first(left.head, start + places);
  const std::size_t from = std::min(start - std::min(start, more.end()), inside.size());
  add({from + more.first, convolve(inside.subspan(from), std::span(more.mass), no_bound)}, 1);
  members.back() += more.total() * (left.beyond + sum(std::span(left.head).subspan(inside.size())));
  for (std::size_t n = 0; n <= places; ++n) members[n] *= static_cast<double>(n);
  return members;
}

/// The customers with H > t, by the size of their group at its end.
Vector ConstantTimes::by_size(double t) const {
  check_interrupt();
  t = std::max(t, 0.0);
  Vector all(queue_.most + 1);
  for (auto [q, end] = groups_within({t, t}); q < end; ++q) {
    const double ahead = static_cast<double>(q) * full_time_;
    const double rest = t - ahead;
    const Vector members = group(q, [&](double length) {
      return rest < length ? poisson_window(queue_.rate * (length - rest), negligible)
                           : StateWindow();
    });
    const Vector at_first_end =
        grown(members, queue_.rate * std::max(rest, 0.0), members.size() - 1);
    add_to(all, std::span<const double>(grown(at_first_end, queue_.rate * ahead, queue_.most)));
  }
  return all;
}

/// Those whose wait is over t, and ends as the least batch fills.
double ConstantTimes::when_filled(double t) const {
  const std::size_t least = queue_.least;
  const double rate = queue_.rate;
  t = std::max(t, 0.0);
  // The idle spell alone is longer than t.
  const StateWindow by_then = poisson_window(
      std::min(rate * std::min(t, queue_.timeout), 64.0 * static_cast<double>(least)), negligible);
  Vector late(least);  // at d: that the d-th arrival comes between t and the timeout
  double reached = 1;
  for (std::size_t d = 1; d < least; ++d)
    late[d] = chain_.past_timeout[d] - (reached -= by_then.at(d - 1));
  double total = chain_.short_lines[0] * late[least - 1];
  for (std::size_t n = 1; n < least; ++n) {
    const std::size_t d = least - n;
    total += chain_.short_lines[n] * static_cast<double>(n) * late[d];
    total += chain_.timers[n] * (static_cast<double>(d - 1) * late[d] - rate * t * late[d - 1]);
  }
  // Or it is shorter. Then exactly a - 1 - n more came within t, beside the one who fills the
  // batch.
  if (rate * t > 64.0 * static_cast<double>(least)) return total;
  const StateWindow since = poisson_window(rate * t, negligible);
  const Interval ages{std::max(t - queue_.timeout, 0.0), t};
  for (auto [q, end] = groups_within(ages); q < end; ++q) {
    const double ahead = static_cast<double>(q) * full_time_;
    const Vector members = group(q, [&](double length) {
      const Interval rest{std::max(ages.low - ahead, 0.0), std::min(ages.high - ahead, length)};
      return rest.low < rest.high
                 ? poisson_integral({rate * (length - rest.high), rate * (length - rest.low)})
                 : StateWindow();
    });
    for (std::size_t n = 1; n < least; ++n) total += members[n] * since.at(least - 1 - n);
  }
  return total;
}

double ConstantTimes::later_than(double x) const {
  const std::size_t least = queue_.least;
  double latest = not_a_number;
  Vector sizes;
  const auto at = [&](double t) -> const Vector& {
    if (t != std::exchange(latest, t)) sizes = by_size(t);
    return sizes;
  };
  Sum total = least > 1 ? when_filled(x - own_time(least)) : 0;
  for (std::size_t size = 1; size <= queue_.most; ++size) {
    if (chain_.starts[size] < negligible) continue;
    const double t = x - own_time(size);
    if (size >= least) {
      total += at(std::max(t, 0.0))[size];
      continue;
    }
    const Vector& waiting = at(std::max(t - queue_.timeout, 0.0));
    const double uniform = std::clamp(1 - t / queue_.timeout, 0.0, 1.0);
    for (std::size_t n = 1; n <= size; ++n) {
      total += chain_.in_timeout[size - n] *
               (waiting[n] + chain_.timers[n] * static_cast<double>(size - n) * uniform);
    }
  }
  return total.value();
}

}  // namespace qcore::detail::bulk
