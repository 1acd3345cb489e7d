#pragma once

// Piecewise polynomial fits of a function that is sampled on whole arrays.

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "numerics/numbers/extended.hpp"
#include "numerics/quadrature/chebyshev.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "numerics/sequences/sequences.hpp"
#include "qcore/array_function.hpp"

namespace qcore::detail {

/// Writes a function's values, which must be finite, at times in any order.
using Sampler = ArrayFunction<double>;

struct Piece : Chebyshev {
  /// The error that rounding the times alone may cause.
  double blur = 0;
  /// The error, if it stayed above rounding level: the function is noisy, or too rough to follow.
  double noise = 0;
};

/// Absolute errors, by interval, that are allowed beside a relative one near rounding level.
struct Allowances {
  using Rule = std::function<double(Interval)>;

  /// An error that is too small to matter.
  Rule negligible = [](Interval /*interval*/) { return 0.0; };
  /// The largest error that may be put down to noise in the function's values.
  Rule noise = [](Interval /*interval*/) { return 0.0; };
};

/// Fits adjoining pieces between ascending `breakpoints`, with one call of `function` for each
/// round of splitting. A piece spans at most a factor of 1024 in value, so that small values keep
/// their relative accuracy. Jumps and kinks are cornered, and hit exactly if they lie at round
/// decimals.
[[nodiscard]] std::vector<Piece> fit(const Sampler& function, std::span<const double> breakpoints,
                                     const Allowances& allowances);

/// Joins neighbours while one polynomial still matches them and spans at most an octave.
[[nodiscard]] std::vector<Piece> merge(const std::vector<Piece>& pieces);

/// 0, then `first` and its doubles up to the one that reaches `last`.
[[nodiscard]] Vector octaves(double first, double last);

/// The index of the piece that holds x, or of the nearest one.
template <class Pieces>
[[nodiscard]] std::size_t locate(const Pieces& pieces, double x) {
  const auto after = std::partition_point(pieces.begin(), pieces.end() - 1,
                                          [x](const auto& piece) { return piece.high() <= x; });
  return static_cast<std::size_t>(after - pieces.begin());
}

/// The integral of x^order times a function over `range`. `values(part)` gives the function, a
/// polynomial or nearly so, at the Gauss nodes of a part of the range.
template <class Values>
[[nodiscard]] Extended power_integral(Interval range, std::size_t order, const Values& values) {
  const double width = range.high - range.low;
  if (!(width > 0)) return 0;
  // The rule has 15 degrees to spare, and x^order grows by at most e^8 over a part.
  const double growth = static_cast<double>(order) * width / range.high;
  const std::size_t parts = order < 16 ? 1 : 1 + static_cast<std::size_t>(growth / 8);
  const auto boundary = [&](std::size_t i) {
    return i == parts ? range.high
                      : range.low + width * static_cast<double>(i) / static_cast<double>(parts);
  };
  Extended total;
  for (std::size_t p = 0; p < parts; ++p) {
    const Interval part{boundary(p), boundary(p + 1)};
    const GaussRule::Row row = values(part);
    double sum = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      sum += gauss_rule().weight[i] * row[i] * power(part.node(i) / part.high, order);
    }
    total += Extended(sum) * part.half_width() * power(Extended(part.high), order);
  }
  return total;
}

}  // namespace qcore::detail
