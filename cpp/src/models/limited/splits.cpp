// The customers who arrive before and after a tagged one, within one service or vacation.

#include <bit>
#include <numbers>

#include "models/limited/tagged.hpp"
#include "numerics/fft.hpp"

namespace qcore::detail::limited {
namespace {

/// At [i][k], the discount until the period's end of the batch that has i before it and k after it.
/// Counting those after it with y^k moves s to s + rate (1 - y), so k comes from a circle in y.
Table<Complex> batch_splits(const Queue& queue, const TaggedPeriod& during, std::size_t before,
                            std::size_t after, const AtPoint& discount) {
  const std::size_t points = std::bit_ceil(std::min(8 * after, during.batches));
  const double radius = points >= during.batches ? 1 : std::exp(-33 / static_cast<double>(points));
  Table<Complex> splits(before, std::vector<Complex>(points));
  for (std::size_t j = 0; j < points; ++j) {
    const double angle =
        2 * std::numbers::pi * static_cast<double>(j) / static_cast<double>(points);
    const std::vector<Complex> residuals =
        during.period.residuals(discount.s + queue.rate * (1.0 - std::polar(radius, angle)));
    for (std::size_t i = 0; i < std::min(before, residuals.size()); ++i)
      splits[i][j] = residuals[i];
    check_interrupt();
  }
  for (std::vector<Complex>& row : splits) {
    row = coefficients_from_circle(row);
    row.resize(after);
    double scale = 1;
    for (Complex& term : row) term *= std::exchange(scale, scale / radius);
  }
  return splits;
}

/// Term m is C(k + m, m) P(A = i + k + m + 1) / rate^m, taken from counts of a size-biased time.
Table<Series> batch_splits(const Queue& queue, const TaggedPeriod& during, std::size_t before,
                           std::size_t after, const AsSeries& discount) {
  const Series moments = during.time.moment_series(discount.order);
  Table<Wide> counts;  // P(A = n + m + 1) / rate^m at [m][n]
  for (std::size_t m = 0; m <= discount.order; ++m) {
    const Vector biased = during.time.counts(queue.rate, before + after, m).mass;
    Wide factor = moments[m];
    counts.emplace_back();
    for (std::size_t n = 1; n < before + after; ++n) {
      factor *= static_cast<double>(n) / static_cast<double>(n + m);
      counts[m].push_back(factor * term_at(biased, n));
    }
  }
  Table<Series> splits(before);
  for (std::size_t i = 0; i < before; ++i) {
    check_interrupt();
    for (std::size_t k = 0; k < after; ++k) {
      std::vector<Wide> terms;
      Wide choices = 1;
      for (std::size_t m = 0; m <= discount.order; ++m) {
        terms.push_back(choices * counts[m][i + k]);
        choices *= static_cast<double>(k + m + 1) / static_cast<double>(m + 1);
      }
      splits[i].emplace_back(std::move(terms));
    }
  }
  return splits;
}

/// Turns counts of batches along each row into counts of customers, and transposes.
template <class Number>
Table<Number> compound_rows(Table<Number> rows, const BatchLaw& batch, std::size_t size) {
  Table<Number> columns(size, std::vector<Number>(rows.size()));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::vector<Number> row = compound<Number>({std::move(rows[i])}, batch, size).head;
    for (std::size_t k = 0; k < row.size(); ++k) columns[k][i] = std::move(row[k]);
  }
  return columns;
}

/// Adds the tagged customer's own batch, which has a ahead and b behind with P(X = a + b + 1) / EX.
template <class Number>
Table<Number> add_own_batch(Table<Number> splits, const BatchLaw& batch) {
  const std::size_t before = splits.size();
  const std::size_t after = splits[0].size();
  Table<Number> total(before, std::vector<Number>(after));
  for (const auto& [size, probability] : batch.entries()) {
    for (std::size_t b = size - std::min(size, before); b < std::min(size, after); ++b) {
      check_interrupt();
      for (std::size_t i = size - 1 - b; i < before; ++i) {
        for (std::size_t k = b; k < after; ++k) {
          total[i][k] += splits[i + 1 + b - size][k - b] * (probability / batch.mean());
        }
      }
    }
  }
  for (std::size_t i = 0; batch.is_geometric() && i < before; ++i) {
    Number running{};
    for (std::size_t k = 0; k < after; ++k) {
      running = running * batch.ratio() + splits[i][k] * (1 / (batch.mean() * batch.mean()));
      total[i][k] = i == 0 ? running : running + total[i - 1][k] * batch.ratio();
    }
  }
  return total;
}

}  // namespace

template <class Discount>
Table<typename Discount::Number> splits(const Queue& queue, const TaggedPeriod& during,
                                        std::size_t before, const Discount& discount) {
  const BatchLaw& batch = *queue.batch;
  const std::size_t after = std::min(queue.threshold - 1, batch.reach(during.batches));
  auto table = batch_splits(queue, during, std::min(before, during.batches),
                            std::min(after, during.batches), discount);
  if (batch.is_single() || before == 0) return table;
  table = compound_rows(compound_rows(std::move(table), batch, after), batch, before);
  return add_own_batch(std::move(table), batch);
}

template Table<Complex> splits(const Queue&, const TaggedPeriod&, std::size_t, const AtPoint&);
template Table<Series> splits(const Queue&, const TaggedPeriod&, std::size_t, const AsSeries&);

}  // namespace qcore::detail::limited
