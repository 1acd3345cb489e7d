#include "models/mg1/busy/visit.hpp"

#include "models/mg1/busy/passage_moments.hpp"
#include "numerics/inversion/regularity.hpp"

namespace qcore::detail {
namespace {

/// The sum over n of (the weight of n customers) times the first passage from n to none.
template <class Number>
Transform passage_to_empty(const Counts<Number>& start, const FirstPassages& passages,
                           std::size_t capacity) {
  Transform total{start.head.empty() ? Number() : start.head[0], 0};
  Transform down{1, 0};
  const std::size_t last = start.beyond == Number() ? start.head.size() - 1 : capacity;
  for (std::size_t n = 1; n <= last; ++n) {
    down = down * passages[n];
    const Number weight = n == capacity ? start.beyond : term_at(start.head, n);
    total.value += weight * down.value;
    total.complement += weight * down.complement;
  }
  return total;
}

}  // namespace

const Idle& Visit::idle() const {
  return idle_.get([&] { return Idle::of(queue_); });
}

Counts<double> Visit::start_counts(std::size_t size) const {
  if (start_.is_typical()) return idle().start_counts(queue_, size);
  if (start_.customers >= size) return {{}, 1};
  Counts<double> counts{Vector(start_.customers + 1)};
  counts.head.back() = 1;
  return counts;
}

std::optional<VisitStart> Visit::single_passage() const {
  if (queue_.is_finite() || start_.customers < 2) return {};
  return VisitStart{.customers = 1};
}

Regularity Visit::regularity() const {
  Regularity regularity = queue_.service->regularity();
  regularity.cost *= 6;
  if (start_.delay) regularity.merge(start_.delay->regularity());
  if (start_.is_typical() && queue_.vacation) regularity.cost += queue_.vacation->regularity().cost;
  if (start_.is_typical()) regularity.cost += 4 * static_cast<double>(queue_.threshold);
  if (queue_.is_finite()) {
    const auto capacity = static_cast<double>(queue_.capacity);
    regularity.cost += 20 * capacity * std::min(capacity, 60.0);
  }
  return regularity;
}

Transform Visit::transform(Complex s) const {
  return queue_.is_finite() ? bounded_transform(s) : unbounded_transform(s);
}

Transform Visit::unbounded_transform(Complex s) const {
  const BranchPoint limit =
      s.real() < 0 ? branch_.get([&] { return branch_point(queue_, clock_); }) : BranchPoint();
  if (s.real() < limit.s) return divergent;
  const Transform root = first_passage(queue_, clock_, s, limit.margin);
  if (start_.customers > 0) return repeated(root, start_.customers);
  if (start_.delay) return start_.delay->transform(s + queue_.theta(root));
  const Transform batch = queue_.batch->at(root);
  if (!queue_.vacation) return batch;
  const Complex complement = batch.complement * idle().time_in_state_at(queue_, root);
  if (magnitude(root.value) > small_point) return {1.0 - complement, complement};
  const Counts<double>& counts = start_counts_.get([&] { return start_counts(small_point_terms); });
  return {polynomial_at(counts.head, root.value), complement};
}

Transform Visit::bounded_transform(Complex s) const {
  if (s == 0.0) return {1, 0};
  const std::size_t capacity = queue_.capacity;
  const bool timed = clock_ == Clock::time;
  const Transform step = timed ? queue_.service->transform(s) : delay_transform(s);
  Counts<Complex> service =
      arrivals(queue_, *queue_.service, std::max<std::size_t>(capacity - 1, 1), timed ? s : 0.0);
  if (!timed) {
    for (Complex& term : service.head) term *= step.value;
    service.beyond *= step.value;
  }
  const FirstPassages passages(capacity, service, step);
  if (s.imag() == 0 && !passages.converges()) return divergent;
  if (!start_.delay) {
    return passage_to_empty(start_counts_.get([&] { return start_counts(capacity); }), passages,
                            capacity);
  }
  // Taremi and Salehirad, Theorem 1.
  Transform total =
      passage_to_empty(arrivals(queue_, *start_.delay, capacity, s), passages, capacity);
  total.complement += start_.delay->transform(s).complement;
  return total;
}

double Visit::tail_index() const {
  const double delay = start_.delay ? start_.delay->tail_index() : infinity;
  if (queue_.is_finite()) {
    return clock_ == Clock::time ? std::min(delay, queue_.service->tail_index()) : infinity;
  }
  if (!is_stable({queue_.rate, queue_.service, queue_.batch})) return 0;
  return std::min(delay, start_.is_typical() ? queue_.tail_index() : queue_.service->tail_index());
}

Extended Visit::moment(std::size_t order, std::size_t highest) const {
  return moments_.get(
      order, tail_index(),
      [&](std::size_t length) {
        return queue_.is_finite() ? bounded_series(length) : unbounded_series(length);
      },
      highest);
}

Series Visit::unbounded_series(std::size_t order) const {
  const Series root = first_passage_series(queue_, clock_, order);
  if (start_.customers > 0) return power(root, start_.customers);
  if (start_.delay) {
    return start_.delay->moment_series(order).compose(queue_.arrival_series(order).compose(root) +
                                                      Series::line(0, 1, order));
  }
  const Series batch = queue_.batch->binomial_moments(order).with_constant(0);
  const Series time_in_state = idle().time_in_state_series(queue_, order - 1).truncated(order);
  return (batch * time_in_state + 1).compose(root);
}

Series Visit::bounded_series(std::size_t order) const {
  const std::size_t capacity = queue_.capacity;
  const Series delay = start_.delay ? start_.delay->moment_series(order) : 1;
  std::vector<Vector> exceed(start_.delay ? order : 1);  // by the power of the delay
  for (std::size_t j = 0; j < exceed.size(); ++j) {
    exceed[j] = exceedances(
        start_.delay ? arrivals(queue_, *start_.delay, capacity, j) : start_counts(capacity),
        capacity);
  }
  const PassageMoments passage(queue_, clock_, order);
  std::vector<Extended> terms(order + 1);
  for (std::size_t m = 0; m <= order; ++m) {
    terms[m] = delay[m];
    for (std::size_t j = 0; j < std::min(m, exceed.size()); ++j) {
      terms[m] += delay[j] * passage.expect(m - j, exceed[j]);
    }
  }
  return Series(std::move(terms));
}

Extended central_moment_of_sum(const Law& one, std::size_t copies, std::size_t order) {
  const auto n = static_cast<double>(copies);
  const Extended own = n * one.central_moment(order);
  if (order < 4) return own;
  const Extended variance = one.central_moment(2);
  return own + 3 * n * (n - 1) * variance * variance;
}

}  // namespace qcore::detail
