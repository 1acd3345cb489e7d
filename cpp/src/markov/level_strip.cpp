#include "markov/level_strip.hpp"

#include <numeric>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/errors.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// Rows that agree this well differ only by the rounding of a few doublings.
constexpr double mixed_spread = 32 * epsilon;

/// Whether each row is in proportion to `law`, with this relative error in each entry.
bool rows_follow(const Vector& law, const Matrix& rows, double allowed) {
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    const double total = std::reduce(rows.row(i).begin(), rows.row(i).end());
    for (std::size_t j = 0; j < law.size(); ++j) {
      if (std::abs(rows(i, j) - total * law[j]) > allowed * total * law[j]) return false;
    }
  }
  return true;
}

}  // namespace

Matrix Level::sojourns() const {
  return fundamental_matrix(moves, plus(rise.row_sums(), fall.row_sums()));
}

Strip Strip::of(const Level& level, const Matrix& sojourns) {
  const Matrix below = level.from_below * sojourns;
  const Matrix above = level.from_above * sojourns;
  return {{below * level.fall, below * level.rise, below.row_sums()},
          {above * level.rise, above * level.fall, above.row_sums()}};
}

Strip Strip::empty(std::size_t ups, std::size_t downs) {
  return {{Matrix(ups, downs), Matrix::identity(ups), Vector(ups)},
          {Matrix(downs, ups), Matrix::identity(downs), Vector(downs)}};
}

Crossings Junction::crossings(const Crossings& into_whole) const {
  Vector down = plus(into_whole.up * down_from_below, into_whole.down * down_from_above);
  return {plus(into_whole.up * lower_through, down * lower_back), std::move(down)};
}

Strip join(const Strip& lower, const Strip& upper, Junction* junction) {
  const Matrix& turn = lower.above.back;
  const Matrix onward = turn * upper.below.through;
  const Matrix visits = fundamental_matrix(turn * upper.below.back,
                                           plus(onward.row_sums(), lower.above.through.row_sums()));
  Matrix from_below = lower.below.through * (upper.below.back * visits);
  Matrix from_above = upper.above.through * visits;

  Strip whole{{lower.below.back, lower.below.through * upper.below.through, {}},
              {upper.above.back, from_above * lower.above.through, {}}};
  whole.below.back.add_product(from_below, lower.above.through);
  whole.below.through.add_product(from_below, onward);
  whole.above.back.add_product(from_above, onward);
  if (!lower.above.time.empty() || !upper.below.time.empty()) {
    // From one crossing down at the border to the next, or to the end.
    const Vector round = plus(turn * upper.below.time, lower.above.time);
    whole.below.time =
        plus(plus(from_below * round, lower.below.through * upper.below.time), lower.below.time);
    whole.above.time = plus(from_above * round, upper.above.time);
  }
  if (junction != nullptr) {
    *junction = {std::move(from_below), std::move(from_above), lower.below.through, turn};
  }
  return whole;
}

EndlessLevels endless(Strip strip, std::span<const double> down, double tolerance) {
  strip.below.time = strip.above.time = {};
  for (int doublings = 0; doublings < 256; ++doublings) {
    const Vector escapes = strip.below.through.row_sums();
    Vector landing = down * strip.above.through;
    const double total = sum(landing);
    landing = times(1 / total, std::move(landing));
    const double allowed = std::max(tolerance / std::ranges::max(escapes), mixed_spread);
    if (allowed >= 1 || rows_follow(landing, strip.above.through, allowed)) {
      for (std::size_t i = 0; i < escapes.size(); ++i) {
        add_scaled(&strip.below.back(i, 0), escapes[i], std::span<const double>(landing));
      }
      return {std::move(strip.below.back), std::move(landing)};
    }
    if (doublings % 8 == 7) check_interrupt();  // large products look for themselves
    strip = join(strip, strip);
  }
  throw ConvergenceError("the queue's excursions do not end: it is too near instability");
}

}  // namespace qcore::detail
