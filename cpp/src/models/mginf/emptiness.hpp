#pragma once

#include <vector>

#include "distributions/input_law.hpp"
#include "numerics/quadrature/filon.hpp"
#include "numerics/quadrature/piecewise.hpp"

namespace qcore::detail {

/// p(t), the probability that an M/G/∞ queue that starts empty is empty at time t, and what follows
/// from it.
///
/// All rests on its fall h(t) = -p'(t) / lambda = P(S > t) p(t), for a service time S. With H(s)
/// the transform of h, Takács's formula (Ferreira's 1.2) says that the busy period's tail has the
/// transform H / (1 - lambda H). Here 1 - lambda H(s) = exp(-rho) + lambda (H(0) - H(s)), so no
/// difference need be formed at any load.
class Emptiness {
 public:
  Emptiness(double rate, Distribution service);

  [[nodiscard]] double rate() const { return rate_; }
  [[nodiscard]] const InputLaw& service() const { return law_of(service_); }
  [[nodiscard]] double load() const { return load_; }
  /// The limit of p, exp(-load).
  [[nodiscard]] double idle() const { return idle_; }

  /// About the area under h.
  [[nodiscard]] double time_scale() const;

  [[nodiscard]] double probability(double t) const;
  [[nodiscard]] double fall(double t) const;

  /// The rest is for a load above zero.
  [[nodiscard]] double renewal_function(double t) const;
  /// The integral of t^order h(t), for order >= 1.
  [[nodiscard]] Extended fall_moment(std::size_t order) const;
  /// h, from 0 until it is spent. With measured times it is smoothed, as far as inversion allows.
  [[nodiscard]] const std::vector<Piece>& fall_pieces() const;
  /// H(s) and H(0) - H(s). Left of the imaginary axis, the far tail of h counts too.
  [[nodiscard]] Transform fall_transform(Complex s) const;
  /// Whether the service time has too many edges to give each its own piece.
  [[nodiscard]] bool is_rough() const;

 private:
  struct Table {
    std::vector<Piece> fall;
    Vector excess;  ///< p - exp(-load) at the end of each piece
  };

  [[nodiscard]] double excess(double t) const;
  [[nodiscard]] double least_excess() const;
  [[nodiscard]] Vector breakpoints(std::size_t most_edges, double horizon, double floor) const;
  [[nodiscard]] std::vector<Piece> fit_fall(std::span<const double> cuts) const;
  [[nodiscard]] PanelTransform transform_of(const std::vector<Piece>& pieces) const;
  [[nodiscard]] std::vector<Piece> differentiate_excess(std::span<const double> cuts,
                                                        double tolerance) const;
  [[nodiscard]] Table tabulate(double horizon) const;
  [[nodiscard]] const Table& table() const;
  [[nodiscard]] std::vector<Chebyshev> integrate_renewals(const Table& known) const;

  double rate_;
  Distribution service_;
  double load_;
  double idle_;
  Lazy<Table> table_;
  Lazy<std::vector<Piece>> smoothed_;
  Lazy<std::vector<Chebyshev>> early_renewals_;
  Lazy<std::vector<Chebyshev>> renewals_;
  Lazy<PanelTransform> transform_;
  Lazy<PanelTransform> tail_transform_;
};

}  // namespace qcore::detail
