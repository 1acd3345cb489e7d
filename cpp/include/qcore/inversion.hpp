#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "qcore/accuracy.hpp"
#include "qcore/array_function.hpp"
#include "qcore/whole.hpp"

namespace qcore {

/// A Laplace transform or a generating function.
using ComplexFunction = ArrayFunction<std::complex<double>>;

enum class InversionMethod {
  euler,   ///< a filtered Fourier series, for any function
  talbot,  ///< Talbot's contour, for smooth functions that oscillate little
  dehoog,  ///< de Hoog, Knight and Stokes's continued fraction
};

struct InversionOptions {
  InversionMethod method = InversionMethod::euler;
  double tolerance = 1e-9;  ///< absolute, and relative for values above 1
  /// The caller's word that no singularity lies to the right of this. None is then searched for,
  /// and a smooth function costs at most 300 values of the transform at one time.
  std::optional<double> abscissa{};
};

/// The real function at `t` whose Laplace transform is given. At 0 it is the limit from the right.
/// An error above the tolerance is also reported, as `AccuracyMonitor` describes.
///
///     const auto transform = [](std::complex<double> s) { return 1.0 / (s + 1.0); };
///     const double value = qcore::invert_laplace(transform, 2.0).value;  // exp(-2)
[[nodiscard]] Estimate invert_laplace(const ComplexFunction& transform, double t,
                                      InversionOptions options = {});
/// The same at many times, which share their work.
[[nodiscard]] std::vector<Estimate> invert_laplace(const ComplexFunction& transform,
                                                   std::span<const double> t,
                                                   InversionOptions options = {});

/// The coefficient of z^n in a generating function that converges for |z| < 1.
[[nodiscard]] Estimate invert_pgf(const ComplexFunction& pgf, Whole n, double tolerance = 1e-9);
/// The same for many whole numbers, at the cost of the largest.
[[nodiscard]] std::vector<Estimate> invert_pgf(const ComplexFunction& pgf,
                                               std::span<const double> n, double tolerance = 1e-9);

}  // namespace qcore
