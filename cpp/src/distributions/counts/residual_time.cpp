#include "distributions/counts/residual_time.hpp"

namespace qcore::detail {

const ResidualTime::Masses& ResidualTime::masses(bool extended) const {
  return masses_.get(extended, [&] {
    // The extension is the most that `terms_for_quotients` asks for.
    const std::size_t size = extended ? 16 * size_ + 512 : size_ + 1;
    ArrivalCounts counts = time_.counts(rate_, size, 0);
    counts.mass.resize(counts.tail > 0 ? size : counts.mass.size() + 1);
    Masses made{{counts.mass.begin(), counts.mass.end()}, {}, counts.mass[0], 0, 0};
    made.terms[0] = 0;
    made.tails.assign(counts.mass.begin() + 1, counts.mass.end());
    made.tails.push_back(0);
    accumulate_tails(made.tails, counts.tail);
    made.any = made.tails[0];
    made.width = static_cast<std::size_t>(std::ranges::count_if(
        made.tails, [&](double tail) { return tail > negligible * made.any; }));
    return made;
  });
}

std::vector<Complex> ResidualTime::residuals(Complex s) const {
  // Batch i + 1 is followed by k others with a probability that is E[(rate R)^k exp(-rate R)] / k!.
  // So the residual's transform is the sum of P(A = i + 1 + k) x^k, at x = 1 - s / rate.
  if (rate_ == 0) return {};
  const Complex x = 1.0 - s / rate_;
  const bool left = s.real() < 0;
  const std::size_t size = std::min(size_, left ? masses(false).terms.size() : masses(false).width);
  const std::size_t needed = left ? no_bound : terms_for_quotients(x, size) + 1;
  const Masses& known = masses(needed > size_ + 1);
  const std::span terms = first(known.terms, needed);
  // P(A = 0) is left out of the sum, which in light traffic is a difference of complements.
  const Transform whole = time_.transform(s);
  const Complex value = known.any < 0.5 ? known.any - whole.complement : whole.value - known.none;
  // A residual's discount is at most 1. Left of the axis even terms that vanish may hold the sum.
  double omitted = known.tails[terms.size() - 1] + vanishing;
  if (left) omitted = checked_omission(terms, omitted, x, value);
  std::vector<Complex> tails = tail_quotients(terms, omitted, x, value, size).tails;
  tails.erase(tails.begin());
  return tails;
}

std::vector<Complex> ResidualTime::scaled_residuals(Complex s, double exponent) const {
  if (exponent < overflowing_exponent || rate_ == 0) {
    std::vector<Complex> plain = residuals(s);
    for (Complex& residual : plain) residual *= std::exp(-exponent);
    return plain;
  }
  // The sum over k from i + 1 on is then the whole transform, divided by x^(i + 1).
  const Complex ratio = reciprocal(1.0 - s / rate_);
  std::vector<Complex> scaled{delay_transform(exponent - time_.log_transform(s)).value * ratio};
  while (scaled.size() < size_ && magnitude(scaled.back()) > vanishing) {
    scaled.push_back(scaled.back() * ratio);
  }
  return scaled;
}

/// E[R^m] / m! for each i: the sum of P(A = k) C(k - i - 1, m) / rate^m.
std::vector<Extended> ResidualTime::residual_moments(std::size_t order,
                                                     const Series& moments) const {
  // Counts this far out make the alternating sum for the rest lose less than a digit.
  const std::size_t far = (size_ + 1) * (order + 1) + order;
  // P(A = k + m) / rate^m is a count of the size-biased time (Taremi and Salehirad, Theorem 3).
  const ArrivalCounts biased = time_.counts(rate_, far - order, order);
  std::vector<Extended> sums(biased.mass.size());
  Extended factor = moments[order];
  for (std::size_t k = 0; k < sums.size(); ++k) {
    sums[k] = factor * biased.mass[k];
    factor *= static_cast<double>(k + 1) / static_cast<double>(k + 1 + order);
  }
  for (std::size_t pass = 0; pass <= order; ++pass) accumulate_tails(sums, Extended());
  sums.erase(sums.begin());
  sums.resize(biased.tail > 0 ? size_ : std::min(size_, sums.size()));
  for (std::size_t j = 0; biased.tail > 0 && j <= order; ++j) {
    // E[C(A, j); A >= far], times the coefficient of C(k, j) in C(k - i - 1, m).
    const double tail = j == order ? biased.tail : time_.counts(rate_, far - j, j).tail;
    Extended term = moments[j] * tail / power(Extended(-rate_), order - j);
    for (std::size_t i = 0; i < size_; ++i) {
      sums[i] += term;
      term *= static_cast<double>(i + 1 + order - j) / static_cast<double>(i + 1);
    }
  }
  return sums;
}

std::vector<Series> ResidualTime::residuals(std::size_t order) const {
  if (rate_ == 0 || time_.mean() == 0) return {};
  const Series moments = time_.moment_series(order);
  std::vector<std::vector<Extended>> terms;
  for (std::size_t m = 0; m <= order; ++m) {
    const std::vector<Extended> column = residual_moments(m, moments);
    if (terms.size() < column.size()) terms.resize(column.size(), std::vector<Extended>(order + 1));
    for (std::size_t i = 0; i < column.size(); ++i) terms[i][m] = column[i];
    check_interrupt();
  }
  return std::vector<Series>(terms.begin(), terms.end());
}

}  // namespace qcore::detail
