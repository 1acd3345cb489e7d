#pragma once

// Whether times are whole multiples of one span, as measured times are. This is the one place that
// decides it, and that says how much noise a time may carry.

#include <optional>
#include <span>

namespace qcore::detail {

/// A time as whole steps and what is left over.
struct Steps {
  double whole;
  double rest;
};

/// The multiples of `span`. A time within the noise of one of them counts as that multiple.
struct Lattice {
  /// What a few operations in double precision, or the search for a step of a function, may leave.
  static constexpr double rounding = 1e-12;
  /// A product of a span and a whole number may be this far from its point.
  static constexpr double least_deviation = 2e-15;

  double span;
  double relative_noise = rounding;
  double absolute_noise = 0;
  /// The furthest, in relative terms, that the times it was found from lie from its points.
  double deviation = 0;

  /// Whether those times are on it but for rounding, so that their transform has its period.
  [[nodiscard]] bool is_exact() const { return deviation <= 4 * rounding; }

  /// The point at or below x >= 0, and the distance from it. So 0.3 is three steps of 0.1.
  [[nodiscard]] Steps steps_in(double x) const;
  /// The point `whole`. If the span is a short decimal, this is the double nearest to the product.
  [[nodiscard]] double point(double whole) const;
};

/// The coarsest lattice that holds all the `times`, which are ascending and not negative. Times
/// that bear the marks of single precision, or of a difference of timestamps, may miss it by that
/// noise. There is none if all are zero, or if a typical time would be more than 1e9 spans.
[[nodiscard]] std::optional<Lattice> lattice_through(std::span<const double> times);

/// The coarsest lattice that holds both, with the noise of either.
[[nodiscard]] std::optional<Lattice> common_lattice(const Lattice& a, const Lattice& b);

}  // namespace qcore::detail
