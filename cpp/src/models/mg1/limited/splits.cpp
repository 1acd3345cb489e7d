// Let R_i(y) generate the batches after one that has i before it, with its discount, and let a_n be
// P(A = n). Counting with y moves s to s + rate (1 - y) in `ResidualTime::residuals`, so that
//
//     R_(i - 1)(y) = a_i + (y - s / rate) R_i(y),   where R_(-1) generates omega_k(s).
//
// That recursion is stable downwards for a small s or a light tail, and upwards for a large s.
// Otherwise each point y of a circle needs its own direction.

#include "models/mg1/limited/splits.hpp"

#include <bit>

#include "distributions/batch/batch_sums.hpp"
#include "models/mg1/waiting/split_moments.hpp"
#include "numerics/sequences/fft.hpp"

namespace qcore::detail::limited {
namespace {

/// By how much a recursion may magnify rounding errors. The circle does so too.
constexpr double most_growth = 32;
/// The rows in which the downward recursion may forget its start, besides two for each column.
constexpr std::size_t run_in = 128;

/// Values by the customers before and after the tagged one's batch. That batch has a ahead and b
/// behind with the chance P(X = a + b + 1) / EX.
template <class Number>
Rows<Number> outside_own_batch(const Rows<Number>& values, const BatchLaw& batch) {
  const std::size_t before = values.height();
  const std::size_t after = values.width;
  Rows<Number> total(before, after);
  for (const auto& [size, probability] : batch.entries()) {
    const double chance = probability / batch.mean();
    for (std::size_t b = size - std::min(size, before); b < std::min(size, after); ++b) {
      check_interrupt();
      const std::size_t a = size - 1 - b;
      for (std::size_t i = a; i < before; ++i) {
        for (std::size_t k = b; k < after; ++k) total[i - a][k - b] += values[i][k] * chance;
      }
    }
  }
  const double alone = 1 / (batch.mean() * batch.mean());
  for (std::size_t i = before; batch.is_geometric() && i-- > 0;) {
    Number running{};
    for (std::size_t k = after; k-- > 0;) {
      running = running * batch.ratio() + values[i][k] * alone;
      total[i][k] = i + 1 == before ? running : running + total[i + 1][k] * batch.ratio();
    }
  }
  return total;
}

/// From rows by a number of customers to columns by a number of batches, which is below `most`.
template <class Number>
Rows<Number> columns_by_batches(const Rows<Number>& values, const BatchLaw& batch,
                                std::size_t most) {
  constexpr std::size_t block = 32;
  Rows<Number> rows(0, values.width);
  BatchSums sum(batch, values.height());
  const auto counts = [&] {
    return std::ranges::any_of(sum.band(), [](double mass) { return mass > negligible; });
  };
  while (rows.height() < most && counts()) {
    Rows<double> sums(0, values.height());
    sums.terms.reserve(block * sums.width);
    for (std::size_t n = 0; n < std::min(block, most - rows.height()) && counts(); ++n) {
      sums.resize(n + 1);
      std::ranges::copy(sum.band(), &sums[n][sum.from()]);
      sum.add_batch();
    }
    rows.append(product(sums, values).terms);
  }
  Rows<Number> columns(rows.width, rows.height());
  for (std::size_t n = 0; n < columns.width; ++n) {
    for (std::size_t k = 0; k < rows.width; ++k) columns[k][n] = std::move(rows[n][k]);
  }
  return columns;
}

}  // namespace

Splits::Splits(const ArrivalState& state, const TaggedPeriod& during, std::size_t before,
               double total)
    : queue_(state.queue),
      during_(during),
      ahead_(exceedances(cut_arrivals(queue_, during.time, before, state.floor), before)),
      total_(total),
      period_(queue_.rate, during.time,
              std::min(before / queue_.batch->smallest() + 1, during.batches)) {
  trim(ahead_, 0);
  for (double& customers : ahead_) customers /= queue_.batch->mean();
  const std::size_t size = ahead_.size() + 2 * queue_.threshold + run_in;
  ArrivalCounts counts = during.time.counts(queue_.rate, size, 0);
  masses_ = counts.mass;
  tails_ = exceedances<double>({std::move(counts.mass), counts.tail}, size);
  masses_.resize(tails_.size());
}

template <class Discount>
typename Discount::Number Splits::weigh(Rows<typename Discount::Number> values,
                                        const Discount& discount) const {
  typename Discount::Number total{};
  if (values.terms.empty()) return total;
  if (const BatchLaw& batch = *queue_.batch; !batch.is_single()) {
    values = columns_by_batches(outside_own_batch(values, batch), batch, during_.batches);
    values = columns_by_batches(values, batch, during_.batches);
  }
  const auto discounts = table(values, discount);
  for (std::size_t i = 0; i < discounts.height(); ++i) {
    for (std::size_t k = 0; k < discounts.width; ++k) total += discounts[i][k] * values[i][k];
  }
  return total;
}

template Complex Splits::weigh(Rows<Complex>, const AtPoint&) const;
template Series Splits::weigh(Rows<Series>, const AsSeries&) const;

std::size_t Splits::columns(std::size_t width) const {
  return std::min({width, queue_.threshold - 1, during_.batches});
}

Rows<Series> Splits::table(const Rows<Series>& values, const AsSeries& discount) const {
  const std::size_t before = values.height();
  const std::size_t after = columns(values.width);
  const SplitMoments moments(queue_.rate, during_.time, before + after, discount.order);
  Rows<Series> splits(before, after);
  for (std::size_t i = 0; i < before; ++i) {
    check_interrupt();
    for (std::size_t k = 0; k < after && i + k < moments.width(); ++k) {
      splits[i][k] = moments.at(i, k);
    }
  }
  return splits;
}

Rows<Complex> Splits::table(const Rows<Complex>& values, const AtPoint& discount) const {
  // Working upwards magnifies errors by this to the power -columns.
  const double margin = std::abs(discount.s) / queue_.rate - 1;
  if (margin > 0.5 && power(margin, columns(values.width)) > 1 / most_growth) {
    return upwards(values, discount.s);
  }
  if (auto splits = downwards(values, discount.s)) return std::move(*splits);
  return from_circle(values, discount.s);
}

std::optional<Rows<Complex>> Splits::downwards(const Rows<Complex>& values, Complex s) const {
  const std::size_t before = values.height();
  const std::size_t after = columns(values.width);
  const Complex x = -s / queue_.rate;
  const double radius = std::abs(x);
  Rows<Complex> splits(before, after);
  std::vector<Complex> row(after);
  const std::size_t start = std::min(before + 2 * after + run_in, masses_.size());
  Vector errors(after, (tails_[start - 1] + vanishing) / epsilon);  // in roundings
  double error = 0;
  Complex sum = 0;
  for (std::size_t i = start; i-- > 1;) {
    for (std::size_t k = after - 1; k > 0; --k) {
      row[k] = row[k] * x + row[k - 1];
      errors[k] = errors[k] * radius + errors[k - 1];
    }
    row[0] = row[0] * x + masses_[i];
    errors[0] = errors[0] * radius + masses_[i];
    for (std::size_t k = 0; i <= before && k < after; ++k) {
      splits[i - 1][k] = row[k];
      error += errors[k] * magnitude(values[i - 1][k]);
      sum += row[k] * values[i - 1][k];
    }
  }
  if (!(error < most_growth * (total_ + magnitude(sum)) && is_finite(sum))) return {};
  return splits;
}

Rows<Complex> Splits::upwards(const Rows<Complex>& values, Complex s) const {
  const std::size_t before = values.height();
  const std::size_t after = columns(values.width);
  const Complex inverse = queue_.rate / s;
  const double floor = std::max(discounted_floor(s) * tails_[0], vanishing);
  std::vector<Complex> row = during_.time.discounted_counts(queue_.rate, s, after, floor);
  row.resize(after);
  // In light traffic a_0 - omega_0 is a difference of complements.
  const bool light = tails_[0] < 0.5;
  if (light) row[0] = -during_.time.transform(s + queue_.rate).complement;
  Rows<Complex> splits(before, after);
  for (std::size_t i = 0; i < before; ++i) {
    Complex last = i == 0 && light ? -tails_[0] : term_at(masses_, i);
    for (Complex& term : row) last = term = (last - term) * inverse;
    std::ranges::copy(row, splits[i].begin());
  }
  return splits;
}

Rows<Complex> Splits::from_circle(const Rows<Complex>& values, Complex s) const {
  const std::size_t before = values.height();
  const std::size_t after = columns(values.width);
  const std::size_t points = std::bit_ceil(std::min(8 * after, during_.batches));
  const double radius = points >= during_.batches ? 1 : std::exp(-33 / static_cast<double>(points));
  std::vector<std::vector<Complex>> circles(before, std::vector<Complex>(points));
  for (std::size_t j = 0; j < points; ++j) {
    const double angle = turn * static_cast<double>(j) / static_cast<double>(points);
    const std::vector<Complex> residuals =
        period_.residuals(s + queue_.rate * (1.0 - std::polar(radius, angle)));
    for (std::size_t i = 0; i < std::min(before, residuals.size()); ++i)
      circles[i][j] = residuals[i];
    check_interrupt();
  }
  Rows<Complex> splits(before, after);
  for (std::size_t i = 0; i < before; ++i) {
    const std::vector<Complex> row = coefficients_from_circle(circles[i]);
    double scale = 1;
    for (std::size_t k = 0; k < after; ++k) {
      splits[i][k] = row[k] * std::exchange(scale, scale / radius);
    }
  }
  return splits;
}

}  // namespace qcore::detail::limited
