// Draws by inversion of the distribution function. For many draws the quantile function is first
// fitted with polynomials, after Derflinger, Hoermann and Leydold, "Random variate generation by
// numerical inversion when only the density is known". An atom becomes a constant piece, so it is
// drawn exactly.

#include "variables/draws.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "variables/summed_moment.hpp"

namespace qcore::detail {
namespace {

/// The paper's order of interpolation, and its bound on the error in the level.
constexpr std::size_t fit_degree = 5;
constexpr double level_tolerance = 1e-10;
/// A fit costs about two quantiles and often fails, so it is not tried for fewer draws than this.
constexpr double least_draws = 16;

/// A point of the quantile function.
struct Knot {
  double level;
  double x;
};

/// The quantile function between two knots, in Newton's form.
class InversePiece {
 public:
  explicit InversePiece(double constant) : low_(constant), high_(constant) {}

  explicit InversePiece(const std::array<Knot, fit_degree + 1>& knots)
      : low_(knots.front().x), high_(knots.back().x) {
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

  [[nodiscard]] double operator()(double level) const {
    if (low_ == high_) return low_;
    double share = terms_.back();
    for (std::size_t i = fit_degree; i-- > 0;) share = share * (level - levels_[i]) + terms_[i];
    return std::clamp(low_ + share * (high_ - low_), low_, high_);
  }

 private:
  double low_;
  double high_;
  std::array<double, fit_degree + 1> levels_{};
  std::array<double, fit_degree + 1> terms_{};
};

/// Pieces of the quantile function, wherever enough of the draws will fall to repay them.
class QuantileTable {
 public:
  QuantileTable(const Law& law, std::size_t draws)
      : law_(law), least_width_(least_draws / static_cast<double>(draws)) {
    if (least_width_ < 0.25) {
      const Knot first = knot_at(least_width_ / 2);
      add(first.level, {});
      cover(first, knot_at(1 - first.level));
    }
    add(1, {});
  }

  [[nodiscard]] double operator()(double level) const {
    const auto after = std::ranges::lower_bound(ends_, level);
    const std::optional<InversePiece>& piece =
        pieces_[static_cast<std::size_t>(after - ends_.begin())];
    return piece ? (*piece)(level) : knot_at(level).x;
  }

 private:
  /// A draw needs its level, and not the digits of its quantile, which a far tail may lack.
  Knot knot_at(double level) const {
    check_interrupt();
    ErrorReport dropped;
    const ErrorCapture capture(dropped);
    return {level, law_.quantile(level, Side::lower)};
  }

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

  void add(double end, const std::optional<InversePiece>& piece) {
    ends_.push_back(end);
    pieces_.push_back(piece);
  }

  void cover(Knot from, Knot to) {
    if (from.x == to.x) return add(to.level, InversePiece(to.x));
    if (to.level - from.level < least_width_) return add(to.level, {});
    if (const std::optional<InversePiece> piece = fit(from, to)) return add(to.level, piece);
    const Knot middle = knot_at((from.level + to.level) / 2);
    cover(from, middle);
    // An atom holds the levels up to its own. The next value starts just past them.
    const Estimate reached = level_at(middle.x);
    if (reached.value <= middle.level + reached.error) return cover(middle, to);
    if (reached.value + reached.error >= to.level) return add(to.level, InversePiece(middle.x));
    add(reached.value, InversePiece(middle.x));
    cover(knot_at(reached.value + reached.error), to);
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
  std::vector<double> ends_;                         ///< the last level of each piece
  std::vector<std::optional<InversePiece>> pieces_;  ///< none where each draw is a search
};

}  // namespace

void Law::sample(std::span<double> levels) const {
  const QuantileTable table(*this, levels.size());
  for (std::size_t i = 0; i < levels.size(); ++i) {
    levels[i] = table(levels[i]);
    if (i % 65536 == 65535) check_interrupt();
  }
}

void draw(const Law& law, std::span<double> levels) {
  for (double& level : levels) level = std::clamp(level, epsilon / 4, 1 - epsilon / 2);
  if (!levels.empty()) law.sample(levels);
}

}  // namespace qcore::detail
