#pragma once

// A function on the upper half of a vertical line z = -depth + i omega, as piecewise polynomials.
//
// It is sampled an octave of omega at a time. If it dies out, one set of panels holds it all. If it
// goes on oscillating, as the transform of a law with kinks does, it is cut off by a smooth window
// at ever higher frequencies, and the differences between those levels measure their error.

#include <functional>
#include <optional>

#include "numerics/quadrature/filon.hpp"
#include "numerics/sequences/sequences.hpp"
#include "runtime/cache.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

/// Values at the nodes of the Gauss rule.
struct SpectralPanel {
  Interval interval;
  ComplexRow value;
  ComplexRow factor;

  /// One half of it, by interpolation.
  [[nodiscard]] SpectralPanel half(bool upper) const;
};

[[nodiscard]] ComplexRow legendre_coefficients(const ComplexRow& values);

class Spectrum {
 public:
  struct Sample {
    /// Without a unit: an error counts as it does in the integral of value / |z|.
    Complex value;
    /// A second function, which is resolved as far as it matters when it multiplies the first.
    Complex factor = 0;
    double noise = 0;  ///< of the value
  };

  struct Plan {
    double depth;
    double first;         ///< the end of the first panel, which is left whole on the imaginary axis
    double least_cutoff;  ///< below this, small values do not mean that the function has died out
    double tolerance;
    double cost;               ///< of one sample, in multiply-adds
    double widest = infinity;  ///< for panels below `least_cutoff`, lest they miss a narrow peak
  };

  struct Level {
    std::vector<SpectralPanel> panels;  ///< ascending from zero
    bool is_complete;                   ///< whether the function has died out
    double noise;                       ///< the samples', integrated
    double cutoff;
    double twist;  ///< the sign of the window's imaginary part

    /// What the values of a level that is not complete have been multiplied by.
    [[nodiscard]] Complex window(double omega) const;
  };

  Spectrum(std::function<Sample(Complex z)> function, Plan plan)
      : function_(std::move(function)), plan_(plan) {}

  /// There is none after a complete one, or if it would cost more than a few seconds. Unless the
  /// first is complete, there are at least two.
  [[nodiscard]] std::optional<Level> level(std::size_t index) const;
  /// The same, but a complete one stands for all after it.
  [[nodiscard]] std::optional<Level> level_or_complete(std::size_t index) const;

 private:
  struct Octave {
    std::vector<SpectralPanel> panels;
    std::size_t splits = 0;  ///< in this octave and all below it
    double largest = 0;
    double noise = 0;
  };

  [[nodiscard]] double end_of(int index) const { return std::ldexp(plan_.first, index); }
  [[nodiscard]] const Octave& octave(int index) const;
  void sample(Interval interval, int splits_left, Octave& into) const;
  [[nodiscard]] bool has_died_out(int index) const;
  [[nodiscard]] bool affords(int index, std::size_t growth) const;
  [[nodiscard]] std::optional<int> top_octave(std::size_t index) const;

  std::function<Sample(Complex)> function_;
  Plan plan_;
  Cache<int, Octave> octaves_;
};

}  // namespace qcore::detail
