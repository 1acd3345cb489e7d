#pragma once

#include "distributions/counts/poisson_mixture.hpp"
#include "distributions/counts/thinned_law.hpp"
#include "numerics/quadrature/filon.hpp"

namespace qcore::detail {

/// A continuous law whose transform and counts come from quadrature of its density.
///
/// Panels are as wide as the density's `steepness` and the Poisson terms allow, and stop at each of
/// the `edges`. The mass left and right of them enters through partial moments.
class DensityLaw : public ThinnedLaw {
 public:
  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override;
  Transform transform(Complex s) const override;
  Complex log_transform(Complex s) const override;
  Complex transform_remainder(Complex s) const override;
  double integrated_sf(double x, Side side) const override;
  double damped_cdf(double rate, double x) const override;
  double density(double x) const override;
  Extended central_moment(std::size_t order) const override;
  Regularity regularity() const override;

 protected:
  DensityLaw(double mean, double median) : ThinnedLaw(mean), median_(median) {}

  /// Replaces each log x by x times the density at x. The size is padded.
  virtual void weigh(std::span<const double> time, std::span<double> log_time) const = 0;
  /// How fast the density changes with log x, from x on: a polynomial of degree 19 must match it
  /// over a stretch of 7 / steepness. That is its logarithmic slope plus 3.5 over its width.
  [[nodiscard]] virtual double steepness(double x) const = 0;
  /// For a density that has no edge and is log-concave in log x: the part of `steepness` that is
  /// due to its width. Each count's integrand is then level where it matters, whatever the slope.
  [[nodiscard]] virtual std::optional<double> curvature(double /*x*/) const { return {}; }

  /// E[T^order] on one side of x, for order >= 0 and x within the support.
  [[nodiscard]] virtual Extended partial_moment(std::size_t order, double x, Side side) const = 0;
  /// Whether the tail falls at least exponentially.
  [[nodiscard]] virtual bool is_light() const = 0;
  /// The end of the smooth piece that starts at x, if the density is made of pieces that join
  /// without an edge.
  [[nodiscard]] virtual double piece_end(double /*x*/) const { return infinity; }
  /// The masses at a panel's Gauss nodes, in place of `weigh`, if the law can give them without
  /// rounding the nodes. Next to a pole that rounding would misplace much of a panel's mass.
  [[nodiscard]] virtual std::optional<GaussRule::Row> node_masses(Interval /*panel*/) const {
    return {};
  }
  /// A time past which the law weighted by T^count has less than 1e-17 of its mass, or at which the
  /// law itself vanishes. The default is the latter.
  [[nodiscard]] virtual double count_horizon(double count) const;
  /// A logarithm of a tiny transform, with Re s >= 0, from a path through complex times on which
  /// it does not cancel. That takes an analytic density. The default is the real path.
  [[nodiscard]] virtual Complex log_transform_by_path(Complex s) const {
    return InputLaw::log_transform(s);
  }

 private:
  /// What the density is multiplied by: Poisson terms of this rate, up to this count.
  struct Integrand {
    double rate = 0;
    double count = 0;
    /// For real counts: a time near which every term has weight, so that the steep ones have little
    /// far below it.
    double centre = 0;
  };

  ArrivalCounts direct_counts(double rate, std::size_t size, std::size_t bias) const override;
  [[nodiscard]] std::vector<Interval> cover(Interval range, Integrand integrand,
                                            double stretch) const;
  [[nodiscard]] double panel_end(double x, Integrand integrand, double stretch) const;
  [[nodiscard]] double left_end(double rate, double frequency) const;
  [[nodiscard]] double right_end(double least_tail) const;
  [[nodiscard]] Vector densities(const std::vector<Interval>& panels) const;
  [[nodiscard]] Rule log_rule(const std::vector<Interval>& panels) const;
  [[nodiscard]] std::pair<double, Extended> lump(double x, Side side, std::size_t bias) const;
  [[nodiscard]] const PanelTransform& panel_transform(Complex s) const;

  double median_;
  Cache<bool, PanelTransform> panel_transforms_;  ///< by whether it goes far into the tail
};

}  // namespace qcore::detail
