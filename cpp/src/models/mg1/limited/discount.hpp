#pragma once

// The weight exp(-sT) of a time, at one complex s or as a series in u = -s. A recursion that is
// written against these gives both a transform and its moments.

#include "distributions/counts/residual_time.hpp"
#include "models/mg1/arrivals.hpp"

namespace qcore::detail::limited {

struct AtPoint {
  using Number = Complex;

  Complex s;

  [[nodiscard]] Complex of(const InputLaw& time) const { return time.transform(s).value; }
  /// 1 - E[exp(-sT); nothing arrives at this rate].
  [[nodiscard]] Complex complement(const InputLaw& time, double rate) const {
    return time.transform(s + rate).complement;
  }
  [[nodiscard]] Counts<Complex> counts(const Queue& queue, const InputLaw& time,
                                       std::size_t size) const {
    return arrivals(queue, time, size, s);
  }
  [[nodiscard]] std::vector<Complex> residuals(const ResidualTime& period) const {
    return period.residuals(s);
  }
  /// Whether a weight cannot matter any more.
  [[nodiscard]] bool drops(Complex weight) const {
    return s.real() >= 0 && magnitude(weight) < negligible;
  }
};

struct AsSeries {
  using Number = Series;

  std::size_t order;

  [[nodiscard]] Series of(const InputLaw& time) const { return time.moment_series(order); }
  [[nodiscard]] Series complement(const InputLaw& time, double rate) const {
    std::vector<Extended> terms{time.transform(rate).complement.real()};
    const Series moments = of(time);
    for (std::size_t k = 1; k <= order; ++k) {
      terms.push_back(-moments[k] * (rate == 0 ? 1 : time.counts(rate, 1, k).mass[0]));
    }
    return Series(std::move(terms));
  }
  [[nodiscard]] Counts<Series> counts(const Queue& queue, const InputLaw& time,
                                      std::size_t size) const {
    Counts<Series> all = arrival_moments(queue, time, size, order);
    const Series whole = of(time);
    const auto slight = [&](const Series& term) {
      for (std::size_t k = 0; k <= order; ++k) {
        if (term[k] > whole[k] * 1e-30 * std::min(1.0, queue.rate * time.mean())) return false;
      }
      return true;
    };
    if (!slight(all.beyond)) return all;
    while (all.head.size() > 1 && slight(all.head.back())) all.head.pop_back();
    return {std::move(all.head)};
  }
  [[nodiscard]] std::vector<Series> residuals(const ResidualTime& period) const {
    return period.residuals(order);
  }
  [[nodiscard]] static bool drops(const Series& /*weight*/) { return false; }
};

}  // namespace qcore::detail::limited
