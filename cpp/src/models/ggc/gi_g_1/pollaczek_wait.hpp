#pragma once

// The wait in GI/G/1 by Pollaczek's integral (Abate, Choudhury and Whitt, "Calculation of the
// GI/G/1 waiting-time distribution and its cumulants from Pollaczek's formulas").
//
// -log(1 - phi) is the transform of Spitzer's measure, the sum of P(X1 + ... + Xn in dx) / n. The
// wait is compound Poisson, and its jumps are the part of that measure on x > 0, whose transform is
// a Cauchy integral. The integrand is sampled once, for all values of the wait's transform.

#include "models/ggc/gi_g_1/increment.hpp"
#include "models/ggc/gi_g_1/refinement.hpp"
#include "numerics/quadrature/cauchy_integral.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail::ggc {

/// The relative error of the wait's transform if the tail is heavy, as measured on queues with
/// closed forms. It is then also the absolute error of any small chance.
inline constexpr double factor_noise = 2e-14;

class PollaczekWait final : public InvertedTime {
 public:
  /// `kernel` holds `Increment::kernel` on the line.
  PollaczekWait(std::shared_ptr<const Increment> step, Spectrum::Level kernel);

  [[nodiscard]] const Increment& step() const { return *step_; }
  [[nodiscard]] double delay() const { return -std::expm1(-jumps_); }
  /// The transform on the line itself.
  [[nodiscard]] Transform on_line(const Increment::Point& point) const;
  /// The transform of the renewal measure of the descending ladder heights, left of the line.
  [[nodiscard]] Complex descending_renewal(Complex z, Transform gap) const;
  /// For an order below the tail index.
  [[nodiscard]] const MomentEstimate& moment_estimate(std::size_t order) const;

  Extended moment(std::size_t order) const override;
  double tail_index() const override { return step_->service().tail_index() - 1; }
  Transform transform(Complex s) const override;
  Transform beyond_atom(Complex s) const override;
  double density(double x) const override;
  double atom() const override { return std::exp(-jumps_); }
  Regularity regularity() const override;
  bool continues_left() const override { return step_->depth() > 0; }
  double typical_value() const override;

 protected:
  bool remainder_is_direct() const override { return true; }

 private:
  [[nodiscard]] Complex integral(Complex s, double side) const;
  [[nodiscard]] Complex jumps_transform(Complex s) const;
  [[nodiscard]] Complex jumps_right(Complex s, Transform service) const;
  [[nodiscard]] double total_jumps() const;
  [[nodiscard]] MomentEstimate cumulant_term(std::size_t order) const;
  [[nodiscard]] Series light_moments(const std::vector<Extended>& cumulants) const;

  std::shared_ptr<const Increment> step_;
  Spectrum::Level kernel_;
  double at_zero_;  ///< Spitzer's measure there, which is taken out of the kernel
  CauchyIntegral cauchy_;
  double jumps_;  ///< their mean number, -log P(W = 0)
  Cache<std::size_t, MomentEstimate> moments_;
  Cache<std::size_t, MomentEstimate> terms_;  ///< of the cumulants, or of the ladder height
  Lazy<double> typical_;
};

}  // namespace qcore::detail::ggc
