#include "markov/quasi_birth_death.hpp"

#include <bit>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {

BoundaryLevels::BoundaryLevels(std::size_t count,
                               const std::function<Level(std::size_t)>& level_at) {
  levels_.reserve(count);
  for (std::size_t n = 0; n < count; ++n) {
    Level level = level_at(n);
    if (n > 0) level.moves += level.fall * (back_ * level.from_below);
    Matrix sojourns =
        level.from_above * fundamental_matrix(std::move(level.moves), level.rise.row_sums());
    back_ = sojourns * level.rise;
    levels_.push_back({std::move(sojourns), std::move(level.fall)});
    if (n % 8 == 7) check_interrupt();  // large products look for themselves
  }
}

BoundaryLevels::Totals BoundaryLevels::totals(Vector down) const {
  Totals totals{std::vector<Extended>(levels_.size()), 0};
  Extended scale = 1;
  const auto rescaled = [&](Vector terms) {
    const double total = sum(terms);
    scale *= total;
    for (double& term : terms) term = total > 0 ? term / total : 0;
    return terms;
  };
  down = rescaled(std::move(down));
  for (std::size_t n = levels_.size(); n-- > 0;) {
    const Vector states = rescaled(down * levels_[n].sojourns);
    totals.time[n] = scale;
    down = rescaled(states * levels_[n].fall);
    totals.rises += scale;  // a border is crossed as often up as down
  }
  return totals;
}

EqualLevels::EqualLevels(const Strip& level, std::size_t count)
    : count_(count),
      whole_(count > 0 ? level
                       : Strip::empty(level.below.back.rows(), level.below.back.columns())) {
  std::size_t reached = 1;
  const auto grow = [&](bool doubles) {
    growths_.push_back({reached, doubles, {}});
    whole_ = join(whole_, doubles ? whole_ : level, &growths_.back().junction);
    reached += doubles ? reached : 1;
    check_interrupt();
  };
  for (std::size_t bit = std::bit_floor(count) / 2; bit > 0; bit /= 2) {
    grow(true);
    if ((count & bit) != 0) grow(false);
  }
}

void EqualLevels::for_each(const Crossings& into_whole, const Visit& visit) const {
  if (count_ > 0) descend(growths_.size(), 0, into_whole, visit);
}

void EqualLevels::descend(std::size_t growths, std::size_t first, const Crossings& into,
                          const Visit& visit) const {
  if (std::ranges::max(into.up) == 0 && std::ranges::max(into.down) == 0) return;
  if (growths == 0) return visit(first, into);
  check_interrupt();
  const Growth& last = growths_[growths - 1];
  Crossings border = last.junction.crossings(into);
  descend(growths - 1, first, {into.up, std::move(border.down)}, visit);
  descend(last.doubles ? growths - 1 : 0, first + last.lower_count,
          {std::move(border.up), into.down}, visit);
}

EndCrossings balance(const Matrix& bottom_back, const Strip& run, const Matrix& top_back,
                     bool drifts_up) {
  const auto closed_by = [](const Matrix& back) {
    return Entrance{back, Matrix(back.rows(), 0), Vector(back.rows())};
  };
  const auto unused = [](std::size_t exits) { return Entrance{Matrix(), Matrix(0, exits), {}}; };
  Junction junction;
  if (drifts_up) {
    const Strip bottom{unused(bottom_back.columns()), closed_by(bottom_back)};
    const Matrix back = join(bottom, run, &junction).above.back;
    const Vector down = stationary_law(back * top_back);
    return {junction.crossings({{}, down}), {down * back, down}};
  }
  const Strip top{closed_by(top_back), unused(top_back.columns())};
  const Matrix back = join(run, top, &junction).below.back;
  const Vector down = stationary_law(bottom_back * back);
  const Vector up = down * bottom_back;
  return {{up, down}, junction.crossings({up, {}})};
}

}  // namespace qcore::detail
