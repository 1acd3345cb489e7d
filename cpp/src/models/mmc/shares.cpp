// With exponential patience of rate theta, k wait with a chance in proportion to
// t(k) = lambda^k / ((c mu + theta) ... (c mu + k theta)). An arrival that finds them waits
// (k + 1) / (c mu + (k + 1) theta) on average, and gives up with theta times that chance
// (Mandelbaum and Zeltyn, "Service engineering in action: the Palm/Erlang-A queue").

#include "models/mmc/shares.hpp"

#include <bit>
#include <cmath>

#include "models/mmc/offered_wait.hpp"
#include "numerics/special/poisson.hpp"

namespace qcore::detail::mmc {
namespace {

/// A closed form may lose this factor to cancellation. It starts with errors near 1e-15.
constexpr double most_cancellation = 1e3;
/// A longer sum costs more than the quadrature that serves any patience.
constexpr std::size_t most_terms = 200'000;

bool is_erlang_a(const Queue& queue) { return queue.patience_rate > 0 && !queue.is_finite(); }

WhenBusy erlang_c_when_busy(const Queue& queue) {
  return {queue.spare_rate() / queue.full_rate(), 0, 1, 0, 1 / queue.spare_rate()};
}

/// With no patience the sums are geometric. Doubling their length subtracts nothing.
WhenBusy finite_when_busy(const Queue& queue) {
  const Extended ratio = Extended(queue.arrival_rate) / queue.full_rate();
  Extended next = 1;  // t(length)
  Extended total;     // of t(k) for k < length
  Extended places;    // of (k + 1) t(k)
  double length = 0;
  for (std::size_t bit = std::bit_floor(queue.room); bit > 0; bit /= 2) {
    places += next * (places + total * length);
    total += next * total;
    next *= next;
    length *= 2;
    if ((queue.room & bit) == 0) continue;
    places += next * ++length;
    total += next;
    next *= ratio;
  }
  const Extended all = total + next;
  return {(1 / all).value(), (next / all).value(), (total / all).value(), 0,
          (places / all / queue.full_rate()).value()};
}

/// From the sum of all t(k), which is an incomplete gamma function.
std::optional<WhenBusy> erlang_a_when_busy(const Queue& queue, double total) {
  const double first = 1 / total;
  const double inverse = 1 / queue.arrival_rate;
  const double unused = queue.full_rate() * first * inverse;
  const double abandoned = unused - (queue.full_rate() - queue.arrival_rate) * inverse;
  if (!(abandoned * most_cancellation > unused && (1 - first) * most_cancellation > 1)) return {};
  return WhenBusy{first, 0, queue.full_rate() * (1 - first) * inverse, abandoned,
                  abandoned / queue.patience_rate};
}

std::optional<WhenBusy> summed_when_busy(const Queue& queue) {
  // The chance of a full room matters however small it is.
  const double floor = queue.is_finite() ? vanishing : negligible;
  double first = 1;
  double term = 1;
  double served = 0;
  double wait = 0;
  double total = 0;
  std::size_t k = 0;
  for (; k < queue.room && term > floor * total; ++k) {
    if (k == most_terms) return {};
    const auto place = static_cast<double>(k + 1);
    const double stay = term / (queue.full_rate() + place * queue.patience_rate);
    total += term;
    served += stay * queue.full_rate();
    wait += stay * place;
    term = stay * queue.arrival_rate;
    if (term > 1e30) {
      const double scale = 1 / term;
      for (double* sum : {&first, &term, &served, &wait, &total}) *sum *= scale;
    }
  }
  const double blocked = k == queue.room ? term : 0;
  total += blocked;
  return WhenBusy{first / total, blocked / total, served / total,
                  wait * queue.patience_rate / total, wait / total};
}

/// The arguments of the incomplete gamma function in Erlang's A, or else harmless ones.
std::pair<double, double> tail_arguments(const Queue& queue) {
  if (!is_erlang_a(queue)) return {0, 0};
  const double size = queue.full_rate() / queue.patience_rate;
  const double mean = queue.arrival_rate / queue.patience_rate;
  return size + mean < 1e300 ? std::pair(size, mean) : std::pair(0.0, 0.0);
}

WhenBusy when_busy_given(const Queue& queue, double tail) {
  if (queue.room == 0) return {1, 1, 0, 0, 0};
  if (queue.patience == nullptr) {
    return queue.is_finite() ? finite_when_busy(queue) : erlang_c_when_busy(queue);
  }
  std::optional<WhenBusy> known;
  if (is_erlang_a(queue)) known = erlang_a_when_busy(queue, tail);
  if (!known && queue.patience_rate > 0) known = summed_when_busy(queue);
  return known ? *known : integrated_when_busy(queue);
}

}  // namespace

Shares::Shares(double odds_against_loss, const WhenBusy& given) : when_busy(given) {
  const double odds = odds_against_loss * given.first;
  busy = 1 / (1 + odds);
  free = odds < infinity ? odds * busy : 1;
}

Shares shares_of(const Queue& queue) {
  const auto [size, mean] = tail_arguments(queue);
  return {poisson_head(static_cast<double>(queue.servers), queue.load()),
          when_busy_given(queue, poisson_tail(size, mean))};
}

std::vector<Shares> shares_of(std::span<const Queue> queues) {
  const std::size_t count = queues.size();
  Vector x(count);
  Vector y(count);
  Vector heads(count);
  Vector tails(count, 1);
  for (std::size_t i = 0; i < count; ++i) {
    x[i] = static_cast<double>(queues[i].servers);
    y[i] = queues[i].load();
  }
  poisson_heads(x, y, heads);
  if (std::ranges::any_of(queues, is_erlang_a)) {
    for (std::size_t i = 0; i < count; ++i) std::tie(x[i], y[i]) = tail_arguments(queues[i]);
    poisson_tails(x, y, tails);
  }
  std::vector<Shares> all;
  all.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    all.emplace_back(heads[i], when_busy_given(queues[i], tails[i]));
  }
  return all;
}

std::optional<double> closed_service_level(const Queue& queue, const Shares& shares,
                                           double within) {
  if (within == 0 || queue.room == 0) return shares.free;
  if (within == infinity) return shares.served();
  if (queue.is_finite()) return {};
  if (queue.patience == nullptr) {
    return shares.free - shares.busy * std::expm1(-queue.spare_rate() * within);
  }
  const auto [size, mean] = tail_arguments(queue);
  if (size == 0 || shares.when_busy.first < 1e-290) return {};
  // Those served later are those served in a queue whose arrivals are thinned by this wait.
  const double hazard = queue.patience_rate * within;
  const double fall = -mean * std::expm1(-hazard) - (size + 1) * hazard;
  const double later = std::exp(fall + std::log(shares.when_busy.first)) * size / (size + 1) *
                       poisson_tail(size + 1, mean * std::exp(-hazard));
  const double level = shares.free + shares.busy * (shares.when_busy.served - later);
  // The exponentials here have up to a hundred times the error of the other closed forms.
  if (!(level * most_cancellation / 100 > shares.busy * later)) return {};
  return level;
}

}  // namespace qcore::detail::mmc
