#include "variables/draws.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>
#include <numeric>

namespace qcore::detail {
namespace {

/// The paper's order of interpolation, and its bound on the error in the level.
constexpr std::size_t fit_degree = 5;
constexpr double level_tolerance = 1e-10;
/// A fit costs about two quantiles and often fails, so it is not tried for fewer draws than this.
constexpr double least_draws = 16;

/// Cells of a guide for each level. A level then seldom lies in the cell of a draw.
constexpr std::size_t cells_per_level = 32;
constexpr std::size_t most_cells = 1 << 20;
/// These fill half of a first-level cache. About ten at each end miss the error, which is far below
/// what a simulation can show.
constexpr std::size_t cubic_cells = 512;
constexpr double cubic_error = 1e-7;

/// A point of the quantile function.
struct Knot {
  double level;
  double x;
};

}  // namespace

/// The quantile function between two knots, in Newton's form.
class InversePiece {
 public:
  /// A piece that is left to the law, as each draw there is a search.
  InversePiece() : low_(1), high_(0) {}
  explicit InversePiece(double constant) : low_(constant), high_(constant) {}

  template <class Knots>
  explicit InversePiece(const Knots& knots) : low_(knots.front().x), high_(knots.back().x) {
    for (std::size_t i = 0; i <= fit_degree; ++i) {
      levels_[i] = knots[i].level;
      terms_[i] = (knots[i].x - low_) / (high_ - low_);  // in any unit of time, nothing overflows
    }
    for (std::size_t k = 1; k <= fit_degree; ++k) {
      for (std::size_t i = fit_degree; i >= k; --i) {
        terms_[i] = (terms_[i] - terms_[i - 1]) / (levels_[i] - levels_[i - k]);
      }
    }
  }

  [[nodiscard]] bool is_fitted() const { return low_ <= high_; }

  [[nodiscard]] double operator()(double level) const {
    if (low_ == high_) return low_;  // which may be infinite
    double share = terms_.back();
    for (std::size_t i = fit_degree; i-- > 0;) share = share * (level - levels_[i]) + terms_[i];
    return std::min(std::max(low_ + share * (high_ - low_), low_), high_);
  }

 private:
  double low_;
  double high_;
  std::array<double, fit_degree + 1> levels_{};
  std::array<double, fit_degree + 1> terms_{};
};

namespace {

/// A draw needs its level, and not the digits of its quantile, which a far tail may lack.
Knot knot_at(const Law& law, double level) {
  check_interrupt();
  ErrorReport dropped;
  const ErrorCapture capture(dropped);
  return {level, law.quantile(level, Side::lower)};
}

/// Covers the levels with pieces, from the lowest up.
class QuantileFit {
 public:
  QuantileFit(const Law& law, std::size_t draws)
      : law_(law), least_width_(least_draws / static_cast<double>(draws)) {
    if (least_width_ < 0.25) {
      const Knot first = knot_at(law_, least_width_ / 2);
      add(first.level, {});
      cover(first, knot_at(law_, 1 - first.level));
    }
    add(1, {});
  }

  std::vector<double> ends;  ///< the last level of each piece
  std::vector<InversePiece> pieces;

 private:
  /// The distribution function, with the error that a piece may have there.
  Estimate level_at(double x) const {
    ErrorReport report;
    const double level = [&] {
      const ErrorCapture capture(report);
      return law_.probability_anywhere(x, Side::lower);
    }();
    // No feasible number of draws would show a lesser error.
    report_error({report.error, std::max(report.tolerance, empirical_tolerance), report.cause, x,
                  report.kind});
    return {level, has_absolute_error(report) ? report.tolerance : level_tolerance};
  }

  void add(double end, const InversePiece& piece) {
    ends.push_back(end);
    pieces.push_back(piece);
  }

  void cover(Knot from, Knot to) {
    if (from.x == to.x) return add(to.level, InversePiece(to.x));
    if (to.level - from.level < least_width_) return add(to.level, {});
    if (const std::optional<InversePiece> piece = fit(from, to)) return add(to.level, *piece);
    const Knot middle = knot_at(law_, (from.level + to.level) / 2);
    cover(from, middle);
    // An atom holds the levels up to its own. The next value starts just past them.
    const Estimate reached = level_at(middle.x);
    if (reached.value <= middle.level + reached.error) return cover(middle, to);
    if (reached.value + reached.error >= to.level) return add(to.level, InversePiece(middle.x));
    add(reached.value, InversePiece(middle.x));
    cover(knot_at(law_, reached.value + reached.error), to);
  }

  /// Through Chebyshev's points in x, and tested between them.
  std::optional<InversePiece> fit(Knot from, Knot to) const {
    // Between whole numbers the law may be a count, however small its steps are.
    if (to.x == infinity || (from.x == std::floor(from.x) && to.x == std::floor(to.x))) return {};
    std::array<Knot, fit_degree + 1> knots{from};
    for (std::size_t i = 1; i <= fit_degree; ++i) {
      const double share =
          (1 - std::cos(std::numbers::pi * static_cast<double>(i) / fit_degree)) / 2;
      const double x = from.x + share * (to.x - from.x);
      knots[i] = i == fit_degree ? to : Knot{level_at(x).value, x};
      if (!(knots[i].level > knots[i - 1].level)) return {};
    }
    const InversePiece piece(knots);
    for (std::size_t i = 0; i < fit_degree; ++i) {
      const double level = (knots[i].level + knots[i + 1].level) / 2;
      const Estimate found = level_at(piece(level));
      if (!(std::abs(found.value - level) <= found.error)) return {};
    }
    return piece;
  }

  const Law& law_;
  double least_width_;
};

}  // namespace

GuideTable::GuideTable(std::vector<double> ends)
    : ends_(std::move(ends)),
      guide_(std::min(std::bit_ceil(cells_per_level * ends_.size()), most_cells)),
      cells_(static_cast<double>(guide_.size())) {
  ends_.back() = 1;
  const auto possible = std::ranges::upper_bound(ends_, 0.0);
  if (*possible == 1) certain_ = static_cast<std::size_t>(possible - ends_.begin());
  std::uint32_t index = 0;
  for (std::size_t cell = 0; cell < guide_.size(); ++cell) {
    while (ends_[index] < static_cast<double>(cell) / cells_) ++index;
    guide_[cell] = index;
  }
}

GuideTable GuideTable::of_weights(std::vector<double> weights) {
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const double total = weights.back();
  for (double& level : weights) level /= total;
  return GuideTable(std::move(weights));
}

QuantileTable::QuantileTable(const Law& law, std::size_t draws) : law_(&law) {
  QuantileFit fit(law, draws);
  guide_ = GuideTable(std::move(fit.ends));
  pieces_ = std::move(fit.pieces);
}

QuantileTable::QuantileTable(std::vector<double> values, std::vector<double> weights)
    : guide_(GuideTable::of_weights(std::move(weights))), values_(std::move(values)) {}

QuantileTable::QuantileTable(QuantileTable&&) noexcept = default;
QuantileTable::~QuantileTable() = default;

double QuantileTable::from_pieces(double level) const {
  const InversePiece& piece = pieces_[guide_(level)];
  return piece.is_fitted() ? piece(level) : knot_at(*law_, level).x;
}

void QuantileTable::add_cells() {
  cells_.assign(cubic_cells, {-1});
  for (std::size_t k = 1; k + 1 < cubic_cells; ++k) {
    const auto at = [&](double share) {
      return from_pieces((static_cast<double>(k) + share) / cubic_cells);
    };
    const auto [a, b, c, d] = Cubic{at(0), at(1.0 / 3), at(2.0 / 3), at(1)};
    const double second = c - 2 * b + a;
    const double third = (d - a) - 3 * (c - b);
    const Cubic made{a, 3 * (b - a) - 1.5 * second + third, 4.5 * (second - third), 4.5 * third};
    const auto holds = [&](double u) {
      return std::abs(made[0] + u * (made[1] + u * (made[2] + u * made[3])) - at(u)) <=
             cubic_error * made[0];
    };
    // An atom at an end of the cell is left to the pieces, which hit it exactly.
    const bool rises = a == d || (at(epsilon * 0x1p20) > a && at(1 - epsilon * 0x1p20) < d);
    if (rises && std::ranges::all_of(std::array{0.1, 0.5, 0.9}, holds)) cells_[k] = made;
  }
}

void QuantileTable::operator()(std::span<double> levels) const {
  if (law_ == nullptr) {
    for (double& level : levels) level = values_[guide_(level)];
  } else if (cells_.empty()) {
    for (double& level : levels) level = from_pieces(level);
  } else {
    for (double& level : levels) {
      const auto cell = static_cast<int>(level * cubic_cells);
      const double u = level * cubic_cells - cell;
      const Cubic& own = cells_[cell];
      level = own[0] < 0 ? from_pieces(level) : own[0] + u * (own[1] + u * (own[2] + u * own[3]));
    }
  }
}

void Law::sample(std::span<double> levels) const {
  constexpr std::size_t block = 65536;
  const QuantileTable table(*this, levels.size());
  for (std::size_t from = 0; from < levels.size(); from += block) {
    table(levels.subspan(from, std::min(block, levels.size() - from)));
    check_interrupt();
  }
}

void draw(const Law& law, std::span<double> levels) {
  for (double& level : levels) level = std::clamp(level, epsilon / 4, 1 - epsilon / 2);
  if (!levels.empty()) law.sample(levels);
}

}  // namespace qcore::detail
