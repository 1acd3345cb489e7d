#pragma once

#include "distributions/input_law.hpp"
#include "models/ggc/gi_g_1/line_transform.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/quadrature/spectrum.hpp"

namespace qcore::detail::ggc {

/// A service S less a gap T: the step of Lindley's recursion. Its transform phi(z) is S(z) T(-z).
///
/// Pollaczek's integral runs along Re z = -depth. If the service has a light tail, that is where
/// phi is least on the real axis, so that small chances keep their digits. Otherwise it is zero.
class Increment {
 public:
  Increment(std::shared_ptr<const InputLaw> service, std::shared_ptr<const InputLaw> gaps);

  [[nodiscard]] const InputLaw& service() const { return *service_; }
  [[nodiscard]] const InputLaw& gaps() const { return *gaps_; }
  /// The mean gap less the mean service.
  [[nodiscard]] double drift() const { return drift_; }
  [[nodiscard]] double depth() const { return depth_; }
  /// phi(-depth), which bounds the chance of waiting.
  [[nodiscard]] double size() const { return size_; }
  /// P(T = 0).
  [[nodiscard]] double ties() const { return ties_; }
  /// Of both laws together.
  [[nodiscard]] const Regularity& regularity() const { return regularity_; }

  /// The transforms at one point with Re z <= 0.
  struct Point {
    Complex z;
    Transform service;
    Transform gap;  ///< at -z
    Transform step;
  };
  [[nodiscard]] Point at(Complex z) const;

  /// log(1 - phi) has parts that need no integral, since they are analytic on one side of the line,
  /// and that would make the integral converge slowly. This is -log(1 - phi) without them.
  [[nodiscard]] Complex kernel(const Point& point) const;
  /// Those parts of 1 - phi: the one that is analytic on the right, and the one on the left.
  [[nodiscard]] Transform right_part(Transform service) const;
  [[nodiscard]] Complex left_part(Complex z, Transform gap) const;

  /// How to sample a function of the transforms on the line.
  [[nodiscard]] Spectrum::Plan plan(double tolerance) const;
  /// How far 1 - phi is from its slope at the end of that plan's first panel.
  [[nodiscard]] double first_panel_error() const { return first_error_; }

  /// A frequency at which phi rises again, as a law on a lattice makes it.
  struct Resonance {
    double frequency = 0;
    double amplitude = 0;  ///< of its ripple in the wait's distribution
    double width = infinity;
  };
  /// The highest one that matters.
  [[nodiscard]] const Resonance& resonance() const { return resonance_; }

 private:
  [[nodiscard]] Complex remainder(const Point& point) const;
  [[nodiscard]] double saddle_point() const;
  void find_first_panel();
  void find_resonance(const InputLaw& law);

  std::shared_ptr<const InputLaw> service_;
  std::shared_ptr<const InputLaw> gaps_;
  double drift_;
  double ties_;
  double instants_;  ///< P(S = 0)
  Regularity regularity_;
  double depth_ = 0;
  double size_ = 1;
  double first_ = 0;
  double first_error_ = 0;
  Resonance resonance_;
  std::optional<LineTransform> service_on_line_;  ///< set once the line is known
  std::optional<LineTransform> gaps_on_line_;
};

}  // namespace qcore::detail::ggc
