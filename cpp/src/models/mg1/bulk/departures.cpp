#include "models/mg1/bulk/departures.hpp"

#include "markov/state_reduction.hpp"
#include "models/mg1/limited/visit.hpp"
#include "numerics/linalg/matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/renewal.hpp"
#include "numerics/special/poisson.hpp"
#include "numerics/special/special.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail::bulk {
namespace {

/// With a finite room: about a minute of multiply-adds, and 2 GB of reduced rows.
constexpr double most_reduction_work = 2e11;
constexpr double most_reduction_entries = 2.5e8;

/// The first terms of x = forcing + kernel * x.
Vector renewed(const Vector& kernel, Vector forcing, std::size_t size) {
  if (sum(forcing) == 0 || kernel.empty()) return forcing;
  Renewal renewal(1 - kernel[0], kernel, std::move(forcing));
  renewal.extend(size);
  Vector values(renewal.values().begin(), renewal.values().end());
  for (double& value : values) value = Extended(value, renewal.exponent()).value();
  return values;
}

/// Adds a table from `shift` on, and lumps what does not fit in the row's last place.
void add_lumped(std::span<double> row, std::size_t shift, double weight, const Vector& table) {
  const std::span<const double> inside = first(table, row.size() - shift);
  add_scaled(row.data() + shift, weight, inside);
  row.back() += weight * sum(std::span(table).subspan(inside.size()));
}

Series magnitudes(const Series& series) {
  std::vector<Extended> terms;
  for (const Extended term : series.terms()) terms.push_back(abs(term));
  return Series(std::move(terms));
}

}  // namespace

InputLaws BulkQueue::used_services() const {
  const std::size_t from = is_list() && timeout == infinity ? least - 1 : 0;
  return {services.begin() + static_cast<std::ptrdiff_t>(from), services.end()};
}

double BulkQueue::tail_index() const {
  double index = infinity;
  for (const auto& law : used_services()) index = std::min(index, law->tail_index());
  return is_finite() ? index : index - 1;
}

Series binomial_sums(Vector terms, std::size_t order) {
  std::vector<Extended> sums(order + 1);
  Extended scale = 1;
  for (std::size_t k = 0; k <= order && k < terms.size(); ++k) {
    Sum tail;
    for (std::size_t n = terms.size(); n-- > k;) terms[n] = (tail += terms[n]).value();
    const double total = terms[k];
    if (total == 0) break;
    sums[k] = scale *= total;
    for (std::size_t n = k; n < terms.size(); ++n) terms[n] /= total;
  }
  return Series(std::move(sums));
}

Departures::Departures(BulkQueue given)
    : queue(std::move(given)),
      in_timeout(queue.least),
      past_timeout(queue.least, 1),
      walk_{.rate = queue.rate,
            .service = Access::share<InputLaw>(Deterministic(0)),
            .batch = Access::share<BatchLaw>(Batch(1)),
            .policy = Policy::multiple,
            .vacation = queue.services.back(),
            .limit = queue.most} {
  const double mean = queue.rate * queue.timeout;
  for (std::size_t k = 0; k < queue.least && mean < infinity; ++k) {
    in_timeout[k] = std::exp(log_poisson(static_cast<double>(k), mean));
    if (k > 0) past_timeout[k] = gamma_p(static_cast<double>(k), mean);
  }
  queue.is_finite() ? solve_bounded() : solve_unbounded();
}

template <class Visit>
void Departures::for_next_batch(std::size_t n, const Visit& visit) const {
  n = std::max<std::size_t>(n, 1);
  if (n >= queue.least) return visit(n, 1.0);
  for (std::size_t k = n; k < queue.least; ++k) {
    if (in_timeout[k - n] > 0) visit(k, in_timeout[k - n]);
  }
  visit(queue.least, past_timeout[queue.least - n]);
}

Counts<double> Departures::arrivals_in(const InputLaw& time, std::size_t size) const {
  return limited::cut_arrivals(walk_, time, size, limited::deep_floor);
}

Series Departures::arrival_series(const InputLaw& time, std::size_t order) const {
  return time.moment_series(order).compose(Series::line(0, queue.rate, order));
}

void Departures::count_starts() {
  const std::size_t least = queue.least;
  timers.assign(least, 0);
  idle_starts.assign(least + 1, 0);
  starts.assign(queue.most + 1, 0);
  for (std::size_t n = 0; n < queue.most; ++n) {
    if (n < least && least > 1) timers[std::max<std::size_t>(n, 1)] += short_lines[n];
    for_next_batch(n, [&](std::size_t size, double chance) {
      starts[size] += short_lines[n] * chance;
      if (n < least) idle_starts[size] += short_lines[n] * chance;
    });
  }
  starts.back() += long_total;
  short_total = sum(first(starts, queue.most));
}

void Departures::solve_bounded() {
  const std::size_t most = queue.most;
  const auto states = static_cast<double>(queue.room + 1);
  const auto check_size = [&](std::size_t rise) {
    const double entries = states * static_cast<double>(most);
    if (entries > most_reduction_entries ||
        entries * static_cast<double>(rise) > most_reduction_work) {
      refuse("waiting_room", "smaller for such batches and services, or left out", states - 1);
    }
  };
  check_size(0);
  std::vector<Vector> tables;
  std::size_t rise = 0;
  for (const auto& law : queue.services) {
    tables.push_back(lumped(arrivals_in(*law, queue.room), queue.room));
    check_size(rise = std::max(rise, tables.back().size()));
  }
  const RowSource rows = [&](std::size_t n, std::size_t start, std::span<double> row) {
    if (n >= most || !queue.is_list()) {
      return add_lumped(row, n - std::min(n, most) - start, 1, tables.back());
    }
    for_next_batch(
        n, [&](std::size_t size, double chance) { add_lumped(row, 0, chance, tables[size - 1]); });
  };
  Vector law = stationary_law(queue.room + 1, most, rise, vanishing, rows);
  law.resize(std::max(law.size(), most));
  bounded_lines_.assign(law.begin() + static_cast<std::ptrdiff_t>(most), law.end());
  trim(bounded_lines_, 0);
  long_total = sum(bounded_lines_);
  law.resize(most);
  short_lines = std::move(law);
  count_starts();
  short_service = short_mixture();
}

double Departures::drift() const { return limited::drift(walk_); }

Counts<double> Departures::lows(const InputLaw& time, std::size_t size) const {
  limited::Folded law = ladder_->arrivals(time, size, limited::deep_floor);
  return {ladder_->divide(law.terms, 0), law.ladder_epochs};
}

/// The chain is watched only below b. From above, it comes back as the ladder's walk first lands.
void Departures::solve_unbounded() {
  const std::size_t most = queue.most;
  ladder_.emplace(walk_);
  // The roots give the landing law g to an absolute error. Its own equation, g = arrivals + lows *
  // g, restores the digits of its small terms.
  const Counts<double> full = lows(queue.service(most), most);
  const Vector landing = renewed(full.head, arrivals_in(queue.service(most), most).head, most);
  Vector epochs(queue.services.size(), sum(full.head) + full.beyond);
  short_lines = landing;
  if (queue.is_list()) {
    std::vector<Vector> returns(most, landing);
    for (std::size_t k = queue.timeout < infinity ? 0 : queue.least - 1; k + 1 < most; ++k) {
      check_interrupt();
      const Counts<double> own = lows(*queue.services[k], most);
      epochs[k] = sum(own.head) + own.beyond;
      returns[k] = arrivals_in(*queue.services[k], most).head;
      add_to(returns[k],
             std::span<const double>(convolve(std::span(own.head), std::span(landing), most)));
    }
    const RowSource rows = [&](std::size_t n, std::size_t /*start*/, std::span<double> row) {
      for_next_batch(n, [&](std::size_t size, double chance) {
        add_lumped(row, 0, chance, returns[size - 1]);
      });
    };
    short_lines = stationary_law(most, most, most, vanishing, rows);
  }
  short_lines.resize(most);
  count_starts();
  // Each low above b starts a stay there of P'(1) / drift departures.
  Sum entries;
  for (std::size_t k = 1; k <= most; ++k)
    entries += starts[k] * epochs[std::min(k, epochs.size()) - 1];
  long_total = entries.value() * ladder_->mean_ladder_height() / drift();
  const double total = sum(short_lines) + long_total;
  for (double& weight : short_lines) weight /= total;
  long_total /= total;
  count_starts();
  short_service = short_mixture();
}

std::shared_ptr<const InputLaw> Departures::short_mixture() const {
  if (!queue.is_list() || short_total == 0) return queue.services.back();
  std::vector<Distribution> laws;
  Vector weights;
  for (std::size_t k = 1; k < queue.most; ++k) {
    if (starts[k] == 0) continue;
    laws.push_back(Access::wrap<Distribution>(queue.services[k - 1]));
    weights.push_back(starts[k]);
  }
  return Access::share<InputLaw>(Mixture(laws, weights));
}

/// Ramaswami's recursion, "A stable recursion for the steady state vector in Markov chains of M/G/1
/// type".
Counts<double> Departures::long_lines(std::size_t size) const {
  if (queue.is_finite()) return {bounded_lines_};
  const Counts<double> full = lows(queue.service(queue.most), size);
  const Counts<double> others = queue.is_list() ? lows(*short_service, size) : full;
  Vector forcing = times(short_total, others.head);
  add_to(forcing, std::span(full.head), idle_full());
  Counts<double> lines{renewed(full.head, std::move(forcing), size)};
  // What lies beyond is reached by a rise past the table, and so is a sum of positive terms too.
  Sum rises = short_total * others.beyond + idle_full() * full.beyond;
  double exceeding = full.beyond;
  for (std::size_t n = 0; n < lines.head.size(); ++n) {
    rises += lines.head[n] * (exceeding += term_at(full.head, size - n));
  }
  lines.beyond = rises.value() * ladder_->mean_ladder_height() / drift();
  return lines;
}

Counts<double> Departures::starts_after(Counts<double> all) const {
  if (all.head.empty()) all.head.push_back(0);
  all.head[0] += idle_full();
  return all;
}

/// The generating function is (arrivals of the batches that start from below b, less the short
/// lines) / (z^b - arrivals of a full batch). Where that cancels, the tail is short, and is summed.
Series Departures::long_line_series(std::size_t order) const {
  if (queue.is_finite()) return binomial_sums(bounded_lines_, order);
  const Series full = arrival_series(queue.service(queue.most), order + 1);
  const Series begun = arrival_series(*short_service, order + 1) * short_total + full * idle_full();
  const Series ended = binomial_sums(short_lines, order + 1);
  const Series batch = power(Series::line(1, 1, order + 1), queue.most);
  const Series divisor = (batch - full).lowered().with_constant(drift());
  Series lines = ((begun - ended).lowered() / divisor).with_constant(long_total);
  const Series size = (begun + ended).lowered() / (-magnitudes(divisor)).with_constant(drift());
  const Extended scale = abs(lines[order]) + begun[order] + full[order] * long_total;
  const double error = scale.is_zero() ? 0 : 16 * epsilon * (size[order] / scale).value();
  if (error <= recursion_tolerance / 100) return lines;

  const std::size_t length = 32 * (queue.most + order) + 1024;
  Counts<double> table = long_lines(length);
  const Extended omitted =
      power(Extended(4.0 * static_cast<double>(length)), order) / factorial(order) * table.beyond;
  if ((omitted / scale).value() < epsilon) return binomial_sums(std::move(table.head), order);
  report_relative_error(error, recursion_tolerance,
                        "this moment of a heavy tail cancels; ask for a lower one");
  return lines;
}

}  // namespace qcore::detail::bulk
