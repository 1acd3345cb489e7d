#include "distributions/custom/piecewise_law.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/counts/density_law.hpp"
#include "distributions/custom/sampled_density.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "numerics/solve/roots.hpp"
#include "qcore/errors.hpp"
#include "variables/log_scale.hpp"

namespace qcore::detail {
namespace {

class PiecewiseLaw final : public DensityLaw {
 public:
  PiecewiseLaw(SampledDensity density, double sharp_start, std::optional<Support> known)
      : DensityLaw(density.moment(1).value(), density.median()),
        density_(std::move(density)),
        edges_(density_.edges()) {
    const auto start =
        std::ranges::find_if(density_.pieces, [](const Piece& piece) { return piece.mean() > 0; });
    if (!edges_.empty() && probability(edges_.front(), Side::lower) < 1e-11) {
      low_ = edges_.front();
    } else if (start->low() > 0 && start->mean() > sharp_start) {
      low_ = start->low();
      edges_.insert(edges_.begin(), low_);
    }
    if (density_.tail.bounded) high_ = density_.end();
    if (!known) return;
    if (known->low < low_ || probability(known->low, Side::lower) < 1e-11) low_ = known->low;
    if (known->high < infinity && !density_.tail.is_power) high_ = known->high;
  }

  Support support() const override { return {low_, high_}; }
  std::span<const double> edges() const override { return edges_; }
  double tail_index() const override {
    return density_.tail.is_power ? density_.tail.slope : infinity;
  }

  Extended moment(std::size_t order) const override {
    return order == 0 ? 1 : sums(order).upper.front();
  }

  double probability(double x, Side side) const override {
    return partial_moment(0, x, side).value();
  }

  double density(double x) const override {
    if (x > density_.end()) return weight_beyond(x) / x;
    const Piece& piece = density_.pieces[locate(density_.pieces, x)];
    return piece(x) / piece.width();
  }

  /// Past the last piece, only a power tail is known.
  double log_probability(double x, Side side) const override {
    if (side == Side::upper && density_.tail.is_power) return partial_moment(0, x, side).log();
    return checked_log(
        *this, [&](double at) { return probability(at, side); }, x, FarTail::unknown);
  }

  double log_density(double x) const override {
    if (x > density_.end() && density_.tail.is_power) {
      return log_probability(x, Side::upper) + std::log(tail_index()) - std::log(x);
    }
    return checked_log(*this, [&](double at) { return density(at); }, x, FarTail::unknown);
  }

  double quantile(double p, Side side) const override {
    if (p > 0.5) return quantile(1 - p, opposite(side));
    const Sums& mass = sums(0);
    const bool lower = side == Side::lower;
    const std::vector<Extended>& level = lower ? mass.lower : mass.upper;
    const auto shortfall = [&](double value) { return lower ? p - value : value - p; };
    const auto reached = std::partition_point(level.begin() + 1, level.end(), [&](Extended value) {
      return shortfall(value.value()) > 0;
    });
    if (reached == level.end()) {
      const double beyond = mass.upper.back().value() / (lower ? 1 - p : p);
      return density_.end() * std::pow(std::max(beyond, 1.0), 1 / tail_index());
    }
    const Piece& piece = density_.pieces[static_cast<std::size_t>(reached - level.begin()) - 1];
    const double found = find_crossing([&](double x) { return shortfall(probability(x, side)); },
                                       piece.low(), piece.high(), shortfall((reached - 1)->value()),
                                       shortfall(reached->value()), 0);
    return std::clamp(found, low_, high_);
  }

  std::vector<Atom> peaks() const override {
    std::vector<Atom> all;
    for (const Piece& piece : density_.pieces) {
      // A wider piece has no resonance beyond those that a scan reads from the transform itself.
      if (piece.width() > mean() / 8 || piece.low() < 8 * piece.width()) continue;
      const GaussRule::Row masses = *node_masses(piece.interval());
      for (std::size_t i = 0; i < masses.size(); ++i) {
        all.push_back({piece.interval().node(i), masses[i]});
      }
    }
    return all;
  }

  Regularity regularity() const override {
    return regularity_.get([&] {
      Regularity made = DensityLaw::regularity();
      made.merge(scanned_periods());
      made.cost += 200 * static_cast<double>(edges_.size());
      return made;
    });
  }

 private:
  /// E[T^order] below and above the start of each piece, and the end of the last.
  struct Sums {
    std::vector<Extended> lower;
    std::vector<Extended> upper;
  };

  const Sums& sums(std::size_t order) const {
    return sums_.get(order, [&] {
      const auto& pieces = density_.pieces;
      Sums made{{0}, {}};
      for (const Piece& piece : pieces) {
        made.upper.push_back(SampledDensity::moment_of(piece, piece.interval(), order));
        made.lower.push_back(made.lower.back() + made.upper.back());
      }
      made.upper.push_back(density_.tail_moment(order, density_.end(), infinity));
      accumulate_tails(made.upper, Extended());
      if (order > 1) density_.report_moment(order, made.upper.front());
      return made;
    });
  }

  Extended partial_moment(std::size_t order, double x, Side side) const override {
    const Sums& known = sums(order);
    const double end = density_.end();
    if (x >= end) {
      return side == Side::lower ? known.lower.back() + density_.tail_moment(order, end, x)
                                 : density_.tail_moment(order, x, infinity);
    }
    const std::size_t i = locate(density_.pieces, x);
    const Piece& piece = density_.pieces[i];
    return side == Side::lower
               ? known.lower[i] + SampledDensity::moment_of(piece, {piece.low(), x}, order)
               : known.upper[i + 1] + SampledDensity::moment_of(piece, {x, piece.high()}, order);
  }

  double weight_beyond(double x) const {
    const Tail& tail = density_.tail;
    return tail.is_power ? tail.mass * tail.slope * std::pow(x / density_.end(), -tail.slope) : 0;
  }

  /// For the tail alone: panels among the pieces have `node_masses`.
  void weigh(std::span<const double> time, std::span<double> log_time) const override {
    for (std::size_t i = 0; i < time.size(); ++i) {
      log_time[i] = time[i] >= density_.end() ? weight_beyond(time[i]) : 0;
    }
  }

  std::optional<GaussRule::Row> node_masses(Interval panel) const override {
    if (panel.low >= density_.end()) return {};
    const Piece& piece = density_.pieces[locate(density_.pieces, panel.low)];
    GaussRule::Row masses = piece.at_gauss_nodes(panel);
    const double share = panel.half_width() / piece.width();
    for (std::size_t i = 0; i < masses.size(); ++i) masses[i] *= share * gauss_rule().weight[i];
    return masses;
  }

  double steepness(double x) const override {
    if (x >= density_.end()) return density_.tail.is_power ? tail_index() + 1 : 1;
    const Piece& piece = density_.pieces[locate(density_.pieces, x)];
    return piece.low() == 0 ? 6 : 6 / std::log1p(piece.width() / piece.low());
  }

  double piece_end(double x) const override {
    return x >= density_.end() ? infinity : density_.pieces[locate(density_.pieces, x)].high();
  }

  bool is_light() const override { return density_.tail.light; }

  SampledDensity density_;
  Vector edges_;
  double low_ = 0;
  double high_ = infinity;
  Cache<std::size_t, Sums> sums_;
  Lazy<Regularity> regularity_;
};

}  // namespace

Distribution distribution_of(SampledLaw sampled_law) {
  for (Piece& piece : sampled_law.pieces) {
    if (piece.mean() < 0) piece = {Chebyshev(piece.interval(), 0.0), 0, piece.noise};
  }
  const Tail tail = cut_tail(sampled_law);
  return distribution_of(std::move(sampled_law), tail, recursion_tolerance);
}

Distribution distribution_of(SampledLaw sampled_law, const Tail& tail, double tolerance) {
  std::vector<Distribution> components;
  Vector weights;
  if (!sampled_law.pieces.empty()) {
    SampledDensity density(std::move(sampled_law.pieces), tail, tolerance);
    if (!(density.share > 0)) throw ConvergenceError("the fit of a distribution found no mass");
    weights.push_back(density.share);
    components.push_back(make<Distribution, PiecewiseLaw>(
        std::move(density), sampled_law.sharp_start, sampled_law.support));
  }
  for (const Atom& atom : sampled_law.atoms) {
    components.push_back(Deterministic(atom.time));
    weights.push_back(atom.mass);
  }
  return Mixture(components, weights);
}

}  // namespace qcore::detail
