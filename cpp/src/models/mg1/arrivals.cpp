#include "models/mg1/arrivals.hpp"

#include "numerics/sequences/convolve.hpp"

namespace qcore::detail {

Counts<double> arrivals(const Queue& queue, const InputLaw& time, std::size_t size,
                        std::size_t bias) {
  ArrivalCounts batches = time.counts(queue.rate, size, bias);
  if (batches.tail > 0) batches.mass.resize(size);
  return compound<double>({std::move(batches.mass), batches.tail}, *queue.batch, size);
}

Counts<Complex> arrivals(const Queue& queue, const InputLaw& time, std::size_t size, Complex s) {
  const Complex damped = time.transform(s + queue.rate).complement;
  // In light traffic the terms matter relative to the chance of any arrival at all.
  const double floor = std::max(discounted_floor(s) * std::min(1.0, magnitude(damped)), vanishing);
  Counts<Complex> batches{time.discounted_counts(queue.rate, s, size, floor)};
  const Transform whole = time.transform(s);
  batches.beyond =
      magnitude(damped) < 0.5 ? damped - whole.complement : whole.value - batches.head[0];
  for (std::size_t k = 1; k < batches.head.size(); ++k) batches.beyond -= batches.head[k];
  if (batches.head.size() < size) {
    // The terms ended early. What is left is either rounding or lies wholly past the size.
    if (magnitude(batches.beyond) < 1e-13 * std::min(1.0, magnitude(damped))) {
      batches.beyond = 0;
    } else {
      batches.head.resize(size);
    }
  }
  return compound(std::move(batches), *queue.batch, size);
}

Counts<Series> arrival_moments(const Queue& queue, const InputLaw& time, std::size_t size,
                               std::size_t order) {
  const Series moments = time.moment_series(order);
  std::vector<Counts<double>> biased;
  std::size_t length = 0;
  for (std::size_t j = 0; j <= order; ++j) {
    biased.push_back(moments[j].is_zero() ? Counts<double>() : arrivals(queue, time, size, j));
    length = std::max(length, biased.back().head.size());
  }
  const auto gather = [&](const auto& read) {
    std::vector<Extended> terms(order + 1);
    for (std::size_t j = 0; j <= order; ++j) terms[j] = moments[j] * read(biased[j]);
    return Series(std::move(terms));
  };
  Counts<Series> counts{{}, gather([](const Counts<double>& one) { return one.beyond; })};
  for (std::size_t k = 0; k < length; ++k) {
    counts.head.push_back(gather([&](const Counts<double>& one) { return term_at(one.head, k); }));
  }
  return counts;
}

LevelCrossings crossings_from(Counts<double> time_in_state, const BatchLaw& batch,
                              std::size_t size) {
  LevelCrossings crossings{std::move(time_in_state), {}, 0, 0};
  const Vector& time = crossings.time_in_state.head;
  crossings.excess = batch.mean() * crossings.time_in_state.beyond;
  crossings.exceed = with_places(time, batch, size);
  if (batch.is_single()) return crossings;
  const Vector tails = batch.tails(size);

  double overflow = batch.excess(size);  // E(X - (size - i))^+
  for (std::size_t i = 0; i < time.size(); ++i) {
    crossings.excess += time[i] * overflow;
    overflow += term_at(tails, size - i - 1);
  }
  return crossings;
}

LevelCrossings crossings_during(const Queue& queue, const InputLaw& time, std::size_t size) {
  ArrivalCounts batches = time.counts(queue.rate, size, 0);
  const double none = batches.mass[0];
  // The time spent with k batches arrived is the chance that one more arrives.
  Counts<double> time_in_state{exceedances<double>({std::move(batches.mass), batches.tail}, size),
                               batches.excess};
  LevelCrossings crossings =
      crossings_from(compound(std::move(time_in_state), *queue.batch, size), *queue.batch, size);
  crossings.none = none;
  return crossings;
}

Counts<double> add_counts(std::span<const double> first, const Counts<double>& second,
                          std::size_t size) {
  Counts<double> total{convolve(first, std::span(second.head), size)};
  double rest = second.beyond;  // the second count's weight from size - i on
  for (std::size_t k = size; k < second.head.size(); ++k) rest += second.head[k];
  for (std::size_t i = 0; i < first.size(); ++i) {
    total.beyond += first[i] * rest;
    if (i < size) rest += term_at(second.head, size - i - 1);
  }
  return total;
}

}  // namespace qcore::detail
