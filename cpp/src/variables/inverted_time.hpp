#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include "numerics/inversion/regularity.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

class Inverter;
class SampledQuantiles;
class TimeSampler;

/// A tail's transform may be a difference of terms near 1, whose rounding does not shrink with it.
/// This is a few roundings, times the exp(27 / 4) by which a series magnifies them.
inline constexpr double tail_rounding = 4000 * epsilon;

/// A time that is known by its transform, and whose distribution comes from inverting it.
class InvertedTime : public TimeLaw {
 public:
  double probability(double x, Side side) const override;
  double density(double x) const override;
  double quantile(double p, Side side) const override;

  /// P(T = 0).
  [[nodiscard]] virtual double atom() const { return 0; }
  /// The transform without that atom. Its `complement` is unchanged.
  [[nodiscard]] virtual Transform beyond_atom(Complex s) const;
  [[nodiscard]] Regularity regularity() const override = 0;
  /// For a wait: whether that allows for the customer's own service already, as others have it too.
  [[nodiscard]] virtual bool includes_service() const { return true; }
  /// Whether the transform may be called left of the imaginary axis, which gives a light tail its
  /// relative accuracy.
  [[nodiscard]] virtual bool continues_left() const { return false; }

  /// The highest power of a service's transform that counts where this one has that size. It
  /// multiplies rounding.
  [[nodiscard]] virtual double highest_power(double /*size*/) const { return 1; }

  /// A logarithm of the transform left of the axis, for a tail so steep and so late that the value
  /// overflows. Its real part is infinite where it diverges or is not known.
  [[nodiscard]] virtual Complex log_transform(Complex /*s*/) const { return infinity; }

  /// Defective laws that sum to this one, if it is a mixture. A rare part with a slow tail keeps
  /// the line from moving as far left as the others need, so a far tail may have to be taken in
  /// parts.
  using Parts = std::vector<std::shared_ptr<const InvertedTime>>;
  [[nodiscard]] virtual Parts parts() const { return {}; }

  /// A quick way to the transform at whole runs of nodes, or null. It may refer to this law.
  [[nodiscard]] virtual std::shared_ptr<const TimeSampler> sampler() const { return nullptr; }

 protected:
  /// `quantile`, if the law is smooth, has a `sampler`, and the level is an ordinary one.
  [[nodiscard]] std::optional<double> sampled_quantile(double p, Side side) const;

  /// The transform of what is left to invert: all but the atom at zero and the known part.
  /// Its `complement` is its total probability less its `value`.
  [[nodiscard]] virtual Transform remainder(Complex s) const { return beyond_atom(s); }
  /// Whether `remainder` keeps its digits at large s, as it does not if it subtracts the atom.
  [[nodiscard]] virtual bool remainder_is_direct() const { return setup().atom == 0; }
  /// A rough part of the law, without any atom at zero, that is known in the time domain.
  [[nodiscard]] virtual double known_probability(double /*x*/, Side /*side*/) const { return 0; }
  [[nodiscard]] virtual double known_density(double /*x*/) const { return 0; }

  double probability_against(double x, Side side, double target) const override;
  double quantile_resolution() const override { return 1e-12; }

 private:
  enum Component : std::size_t { cdf, sf, pdf, components };

  struct Setup {
    double atom;
    double scale;
    double tolerance;
    double span;  ///< of the lattice, or 0
    bool is_step_function;
    const char* cause;
    std::shared_ptr<const Inverter> inverter;
  };

  struct Inverted : Estimate {
    double shift = 0;  ///< of the last line tried: negative in a light tail
  };

  [[nodiscard]] const Setup& setup() const;
  [[nodiscard]] double known(double x, Component component) const;
  [[nodiscard]] static double rounding_floor(Component component, double atom) {
    return component == sf ? tail_rounding * (1 - atom) : 0;
  }
  [[nodiscard]] double aim(Component component, double value) const;
  [[nodiscard]] Inverted estimate(double x, Component component, double target) const;
  [[nodiscard]] bool needs_later_origin(double x, double shift) const;
  [[nodiscard]] Inverted move_left(double x, Component component, double target, double offset,
                                   Estimate best) const;
  [[nodiscard]] Estimate estimate_shifted(double x, Component component, double target,
                                          Inverted best) const;
  [[nodiscard]] Estimate estimate_in_parts(double x, Component component) const;
  [[nodiscard]] double invert(double x, Component component, double target) const;
  [[nodiscard]] double saddle_point(double x) const;

  Lazy<Setup> setup_;
  Cache<double, double> saddles_;
  Lazy<Parts> parts_;
  mutable std::atomic<bool> has_given_quantile_ = false;
  Lazy<std::shared_ptr<const SampledQuantiles>> sampled_;
  Cache<std::pair<double, double>, std::unique_ptr<const InvertedTime>> shifted_;
};

}  // namespace qcore::detail
