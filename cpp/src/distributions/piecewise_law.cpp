#include "distributions/piecewise_law.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/density_law.hpp"
#include "distributions/tail.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail {
namespace {

/// Pieces narrower than this, in relative terms, corner an edge.
constexpr double cornering = 1e-9;
constexpr const char* noisy_function =
    "the function that defines the distribution is noisy or too rough to follow, as 1 - cdf is in "
    "a long tail";

double width(const Piece& piece) { return piece.high() - piece.low(); }

/// A continuous law: pieces as in a `Profile`, and a tail.
struct Density {
  std::vector<Piece> pieces;
  Tail tail;

  [[nodiscard]] double end() const { return pieces.back().high(); }

  [[nodiscard]] static Wide moment_of(const Piece& piece, Interval range, std::size_t order) {
    return power_integral(range, order, [&](Interval part) { return piece.at_gauss_nodes(part); }) /
           width(piece);
  }

  /// E[T^order] between two times past the pieces, if the tail went on as a power.
  [[nodiscard]] Wide beyond(std::size_t order, double from, double to) const {
    if (!(tail.mass > 0 && to > from)) return 0;
    const double gap = tail.slope - static_cast<double>(order);
    const double reach = std::log(to / from);
    const Wide scale = power(Wide(end()), order) * tail.mass * tail.slope *
                       Wide::exp(-gap * std::log(from / end()));
    if (gap * reach < -30) return scale * (Wide::exp(-gap * reach) - 1) / -gap;
    return scale * (gap == 0 ? reach : -std::expm1(-gap * reach) / gap);
  }

  [[nodiscard]] Wide tail_moment(std::size_t order, double from, double to) const {
    return tail.is_power ? beyond(order, from, to) : 0;
  }

  [[nodiscard]] Wide moment(std::size_t order) const {
    Wide total = tail_moment(order, end(), infinity);
    for (const Piece& piece : pieces) total += moment_of(piece, piece.interval(), order);
    return total;
  }

  /// From the noise in each piece, and from what is unknown of the tail.
  [[nodiscard]] Wide moment_error(std::size_t order) const {
    Wide squares;
    for (const Piece& piece : pieces) {
      // An error in the survival function counts by how much x^order changes under it.
      const double change = std::min(1.0, static_cast<double>(order) * width(piece) / piece.high());
      squares += power(piece.noise * change * power(Wide(piece.high()), order), 2);
    }
    const double gap = tail.slope - static_cast<double>(order);
    const double doubt = tail.is_power ? tail.slope_error * (1 + 1 / gap) : 1;
    return sqrt(squares) + beyond(order, end(), infinity) * doubt;
  }

  [[nodiscard]] double median() const {
    double mass = 0;
    for (const Piece& piece : pieces) {
      const double share = (0.5 - mass) / piece.mean();
      if (share >= 0 && share <= 1) return piece.low() + std::max(share, 1e-3) * width(piece);
      mass += piece.mean();
    }
    return end();
  }

  /// The times at which the density jumps or has a pole.
  [[nodiscard]] Vector edges() const {
    Vector found;
    const Piece* left = &pieces.front();
    for (std::size_t i = 1; i < pieces.size(); ++i) {
      const Piece& right = pieces[i];
      if (width(right) < cornering * right.high()) continue;
      const double before = left->at_high() * (right.low() / width(*left));
      const double after = right.at_low() * (right.low() / width(right));
      // Differentiating a piece magnifies its error by up to the square of its degree.
      const double doubt =
          1e4 * right.low() *
          ((left->noise + epsilon) / width(*left) + (right.noise + epsilon) / width(right));
      if (std::abs(before - after) > 1e-6 * std::abs(before) + doubt) {
        // A pole lies on the side where the density is less.
        found.push_back(before < after ? left->high() : right.low());
      }
      left = &right;
    }
    if (tail.bounded) found.push_back(end());
    return found;
  }
};

class PiecewiseLaw final : public DensityLaw {
 public:
  explicit PiecewiseLaw(Density density)
      : DensityLaw(density.moment(1).value(), density.median()),
        density_(std::move(density)),
        edges_(density_.edges()) {
    const auto& pieces = density_.pieces;
    const auto start = std::ranges::find_if(pieces, [](const Piece& p) { return p.mean() > 0; });
    // Rounding hides the start of a smooth lower tail, so only a sharp start counts as a delay.
    if (start->mean() > 1e-9) low_ = start->low();
    if (!edges_.empty() && probability(edges_.front(), Side::lower) < 1e-15) low_ = edges_.front();
    if (low_ > 0 && (edges_.empty() || edges_.front() > low_ * (1 + 100 * cornering))) {
      edges_.insert(edges_.begin(), low_);
    }
  }

  Support support() const override {
    return {low_, density_.tail.bounded ? density_.end() : infinity};
  }
  std::span<const double> edges() const override { return edges_; }
  double tail_index() const override {
    return density_.tail.is_power ? density_.tail.slope : infinity;
  }

  Wide moment(std::size_t order) const override {
    return order == 0 ? 1 : sums(order).upper.front();
  }

  double probability(double x, Side side) const override {
    return partial_moment(0, x, side).value();
  }

  double density(double x) const override {
    if (x > density_.end()) return weight_beyond(x) / x;
    const Piece& piece = density_.pieces[locate(density_.pieces, x)];
    return piece(x) / width(piece);
  }

  double quantile(double p, Side side) const override {
    if (p > 0.5) return quantile(1 - p, opposite(side));
    const Sums& mass = sums(0);
    const bool lower = side == Side::lower;
    const std::vector<Wide>& level = lower ? mass.lower : mass.upper;
    const auto shortfall = [&](double value) { return lower ? p - value : value - p; };
    const auto reached = std::partition_point(
        level.begin() + 1, level.end(), [&](Wide value) { return shortfall(value.value()) > 0; });
    if (reached == level.end()) {
      const double beyond = mass.upper.back().value() / (lower ? 1 - p : p);
      return density_.end() * std::pow(std::max(beyond, 1.0), 1 / tail_index());
    }
    const Piece& piece = density_.pieces[static_cast<std::size_t>(reached - level.begin()) - 1];
    const double found = find_crossing([&](double x) { return shortfall(probability(x, side)); },
                                       piece.low(), piece.high(), shortfall((reached - 1)->value()),
                                       shortfall(reached->value()), 0);
    return std::max(found, low_);
  }

  Texture texture() const override {
    return texture_.get([&] {
      Texture made = DensityLaw::texture();
      made.merge({.periods = scan_periods(), .cost = 200 * static_cast<double>(edges_.size())});
      return made;
    });
  }

 private:
  /// E[T^order] below and above the start of each piece, and the end of the last.
  struct Sums {
    std::vector<Wide> lower;
    std::vector<Wide> upper;
  };

  const Sums& sums(std::size_t order) const {
    return sums_.get(order, [&] {
      const auto& pieces = density_.pieces;
      Sums made{{0}, {}};
      for (const Piece& piece : pieces) {
        made.upper.push_back(Density::moment_of(piece, piece.interval(), order));
        made.lower.push_back(made.lower.back() + made.upper.back());
      }
      made.upper.push_back(density_.tail_moment(order, density_.end(), infinity));
      accumulate_tails(made.upper, Wide());
      if (order > 1 && made.upper.front().is_finite()) {
        report_error((density_.moment_error(order) / made.upper.front()).value(),
                     recursion_tolerance, noisy_function);
      }
      return made;
    });
  }

  Wide partial_moment(std::size_t order, double x, Side side) const override {
    const Sums& known = sums(order);
    const double end = density_.end();
    if (x >= end) {
      return side == Side::lower ? known.lower.back() + density_.tail_moment(order, end, x)
                                 : density_.tail_moment(order, x, infinity);
    }
    const std::size_t i = locate(density_.pieces, x);
    const Piece& piece = density_.pieces[i];
    return side == Side::lower
               ? known.lower[i] + Density::moment_of(piece, {piece.low(), x}, order)
               : known.upper[i + 1] + Density::moment_of(piece, {x, piece.high()}, order);
  }

  double weight_beyond(double x) const {
    const Tail& tail = density_.tail;
    return tail.is_power ? tail.mass * tail.slope * std::pow(x / density_.end(), -tail.slope) : 0;
  }

  void weigh(std::span<const double> time, std::span<double> log_time) const override {
    for (std::size_t i = 0; i < time.size(); ++i) {
      const Piece& piece = density_.pieces[locate(density_.pieces, time[i])];
      log_time[i] = time[i] > density_.end() ? weight_beyond(time[i])
                                             : piece(time[i]) * (time[i] / width(piece));
    }
  }

  double steepness(double x) const override {
    if (x >= density_.end()) return density_.tail.is_power ? tail_index() + 1 : 1;
    const Piece& piece = density_.pieces[locate(density_.pieces, x)];
    return piece.low() == 0 ? 6 : 6 / std::log1p(width(piece) / piece.low());
  }

  double piece_end(double x) const override {
    return x >= density_.end() ? infinity : density_.pieces[locate(density_.pieces, x)].high();
  }

  bool is_light() const override { return density_.tail.light; }

  Density density_;
  Vector edges_;
  double low_ = 0;
  Cache<std::size_t, Sums> sums_;
  Lazy<Texture> texture_;
};

/// Scales the density to a mass of 1, and returns the mass that it had.
double normalize(Density& density) {
  const double mass = density.moment(0).value();
  double noise = 0;
  for (Piece& piece : density.pieces) {
    noise = std::max(noise, piece.noise);
    piece = {piece.scaled(1 / mass), 0, piece.noise / mass};
  }
  density.tail.mass /= mass;
  report_error(10 * noise, recursion_tolerance, noisy_function);
  if (const Wide mean = density.moment(1); mean.is_finite()) {
    report_error(mass * (density.moment_error(1) / mean).value(), recursion_tolerance,
                 noisy_function);
  }
  return mass;
}

}  // namespace

Distribution distribution_of(Profile profile) {
  const Tail tail = cut_tail(profile);
  std::vector<Distribution> components;
  Vector weights;
  if (!profile.pieces.empty()) {
    Density density{std::move(profile.pieces), tail};
    weights.push_back(normalize(density));
    components.push_back(make<Distribution, PiecewiseLaw>(std::move(density)));
  }
  for (const Atom& atom : profile.atoms) {
    components.push_back(Deterministic(atom.time));
    weights.push_back(atom.mass);
  }
  return Mixture(components, weights);
}

}  // namespace qcore::detail
