#include "models/mg1/transient/levels.hpp"

#include <optional>

#include "models/mg1/busy/first_passage.hpp"
#include "models/mg1/transient/discounted_idle.hpp"
#include "numerics/sequences/convolve.hpp"

namespace qcore::detail {
namespace {

using Terms = std::vector<Complex>;

/// The discounted chain of the numbers present at starts of service, up to a top level.
///
/// With a finite buffer the top is its capacity. With none, whatever passes the top is folded back
/// to it with the root's discount for each level, which is exact for all levels below.
class StartChain {
 public:
  StartChain(const Queue& queue, Complex s, std::size_t size)
      : queue_(queue),
        s_(s),
        top_(queue.is_finite() ? queue.capacity : std::max(size, queue.threshold)) {
    if (!queue.is_finite()) root_ = first_passage(queue, Clock::time, s);
    Counts<Complex> counts = folded_arrivals(*queue.service);
    if (queue.is_finite()) passages_.emplace(queue.capacity, counts, queue.service->transform(s));
    service_ = lumped(std::move(counts), top_);
    // With no buffer, a service is followed by another at the same level, unless it is the last.
    Complex returns = 0;
    for (std::size_t a = service_.size(); a-- > 1;) returns = returns * root_.value + service_[a];
    repeats_ = 1.0 / (1.0 - returns);
  }

  /// The discounted rate of departures that leave n customers behind, for n < size.
  Terms departures(Initial initial, std::size_t size) const {
    const DiscountedIdle idle(queue_, s_);
    const Terms visit = visit_starts(idle);
    Terms fresh = initial.masses(*queue_.batch, top_, root_.value);
    const Complex periods = queue_.is_finite() ? bounded_periods(idle, visit, fresh)
                                               : idle.periods(queue_, initial, s_, root_);
    const Complex emptyings = periods - fresh[0];
    fresh.resize(std::max(fresh.size(), visit.size()));
    for (std::size_t n = 1; n < visit.size(); ++n) fresh[n] += periods * visit[n];
    Terms left = starts(fresh, size);
    for (std::size_t n = 1; n < std::min(left.size(), fresh.size()); ++n) left[n] -= fresh[n];
    left[0] = emptyings;
    return left;
  }

 private:
  Transform down_from(std::size_t n) const { return passages_ ? (*passages_)[n] : root_; }

  Counts<Complex> folded_arrivals(const InputLaw& time) const {
    if (queue_.is_finite()) return arrivals(queue_, time, top_, s_);
    const Transform batch = queue_.batch->at(root_);
    const std::size_t needed = terms_for_quotients(batch.value, top_);
    const double floor =
        negligible * std::min(1.0, magnitude(time.transform(s_ + queue_.rate).complement));
    Counts<Complex> batches{time.discounted_counts(queue_.rate, s_, needed, floor)};
    const Complex whole = time.transform(s_ + queue_.rate * batch.complement).value;
    const bool complete = batches.head.size() < needed;
    if (!complete || batches.head.size() > top_) {
      batches.beyond =
          tail_quotients(batches.head, complete ? 0 : 1, batch.value, whole, top_).tails.back();
    } else if (std::pow(std::abs(batch.value), top_) > 0.05) {
      // The terms ended early, but a part of the time may see far more arrivals than were asked
      // for.
      batches.beyond =
          (whole - polynomial_at(batches.head, batch.value)) / power(batch.value, top_);
    }
    if (batches.head.size() < top_ && magnitude(batches.beyond) < 1e-13) batches.beyond = 0;
    if (batches.beyond != 0.0 || batches.head.size() > top_) batches.head.resize(top_);
    return compound(std::move(batches), *queue_.batch, top_, root_.value);
  }

  /// The vacations or setups, by the number with which they start.
  Terms absences(const DiscountedIdle& idle) const {
    if (idle.off.empty()) return idle.vacations;
    Terms setups = convolve(idle.off, batch_masses(*queue_.batch, top_, root_.value), no_bound);
    std::fill_n(setups.begin(), queue_.threshold, 0);
    for (Complex& term : setups) term *= queue_.rate;
    return setups;
  }

  /// The number with which an idle period ends, discounted from its beginning.
  Terms visit_starts(const DiscountedIdle& idle) const {
    Terms visit;
    if (queue_.vacation) {
      visit = convolve(absences(idle), lumped(folded_arrivals(*queue_.vacation), top_), no_bound);
      std::fill_n(visit.begin(), std::min(queue_.threshold, visit.size()), 0);
      for (; queue_.is_finite() && visit.size() > top_ + 1; visit.pop_back()) {
        visit[visit.size() - 2] += visit.back();
      }
    }
    if (idle.ready == 0.0) return visit;
    const Terms batch = batch_masses(*queue_.batch, top_, root_.value);
    visit.resize(std::max(visit.size(), batch.size()));
    for (std::size_t n = 0; n < batch.size(); ++n) visit[n] += queue_.rate * idle.ready * batch[n];
    return visit;
  }

  Complex bounded_periods(const DiscountedIdle& idle, const Terms& visit,
                          const Terms& initial) const {
    Complex cycle = idle.complement(queue_, 1, s_);  // one less the transform of a cycle
    Complex first_emptying = initial[0];
    Transform down{1, 0};
    for (std::size_t n = 1; n < std::max(visit.size(), initial.size()); ++n) {
      down = down * down_from(n);
      cycle += term_at(visit, n) * down.complement;
      first_emptying += term_at(initial, n) * down.value;
    }
    return first_emptying / cycle;
  }

  /// Services that start with n customers, given the visits that do.
  ///
  /// The number falls by one at a time, so all that lands at n or above passes down through n.
  /// Counting that way only multiplies by discounts, where the forward recursion would divide by
  /// them.
  Terms starts(const Terms& fresh, std::size_t size) const {
    Terms x = fresh;
    for (std::size_t n = x.size(); n-- > 2;) x[n - 1] += x[n] * down_from(n).value;
    size = std::min(size, queue_.capacity);
    x.resize(std::min(x.size(), size));
    const std::size_t highest = queue_.is_finite() ? queue_.capacity - 1 : no_bound;
    Terms landed;  // after services that started below the current level
    double largest = 0;
    for (std::size_t n = 1; n < size; ++n) {
      Complex passing = 0;
      for (std::size_t m = landed.size(); m-- > n;) {
        passing = landed[m] + (m < highest ? passing * down_from(m + 1).value : 0.0);
      }
      if (n == x.size()) x.emplace_back();
      x[n] = (x[n] + passing) * (passages_ ? passages_->starts(n) : repeats_);
      largest = std::max(largest, magnitude(x[n]));
      if (n >= fresh.size() && has_died_out(x[n], landed, n, largest)) break;
      landed.resize(std::min(n + service_.size() - 1, highest + 1));
      for (std::size_t a = 2; a < service_.size(); ++a)
        landed[std::min(n + a - 1, highest)] += x[n] * service_[a];
      if (n % 256 == 0) check_interrupt();
    }
    return x;
  }

  static bool has_died_out(Complex last, const Terms& landed, std::size_t n, double largest) {
    const double floor = 1e-6 * negligible * largest;
    if (magnitude(last) > floor) return false;
    for (std::size_t m = n; m < landed.size(); ++m) {
      if (magnitude(landed[m]) > floor) return false;
    }
    return true;
  }

  const Queue& queue_;
  Complex s_;
  std::size_t top_;
  Transform root_{1, 0};
  std::optional<FirstPassages> passages_;
  Terms service_;
  Complex repeats_;
};

}  // namespace

std::vector<Complex> level_transforms(const Queue& queue, Initial initial, Complex s,
                                      std::size_t size) {
  const Complex sojourn = 1.0 / (s + queue.rate);
  if (size == 1 && !queue.is_finite()) {
    return {
        DiscountedIdle(queue, s).periods(queue, initial, s, first_passage(queue, Clock::time, s)) *
        sojourn};
  }
  const Terms left = StartChain(queue, s, size).departures(initial, size);
  const Vector present = initial.masses(*queue.batch, std::min(size, queue.capacity), 1.0);
  std::vector<BatchLaw::Entry> jumps;
  const Vector masses = queue.batch->masses(size);
  for (std::size_t x = 1; x < masses.size(); ++x) {
    if (masses[x] > negligible) jumps.push_back({x, masses[x] * queue.rate});
  }
  // Kolmogorov's forward equations, with the departures known.
  const std::size_t count = std::min(size, queue.capacity);
  const std::size_t span = jumps.empty() ? 1 : jumps.back().size;
  Terms levels;
  Complex total = 0;
  // Past the last departure only arrivals fill the levels, and those die out with the discount.
  for (std::size_t n = 0, faint = 0; n < count && (n <= left.size() || faint < span); ++n) {
    Complex inflow = term_at(present, n) + term_at(left, n) - (n > 0 ? term_at(left, n - 1) : 0.0);
    for (const auto& [x, rate] : jumps) {
      if (x > n) break;
      inflow += rate * levels[n - x];
    }
    total += levels.emplace_back(inflow * sojourn);
    faint = magnitude(levels[n] * s) < 1e-14 ? faint + 1 : 0;
  }
  if (size > count && (levels.size() == count || magnitude(1.0 - s * total) > 1e-12)) {
    levels.resize(count);
    levels.push_back(1.0 / s - total);  // the full buffer has the rest
  }
  return levels;
}

}  // namespace qcore::detail
