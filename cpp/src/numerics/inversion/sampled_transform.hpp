#pragma once

#include <array>

#include "numerics/inversion/fourier_series.hpp"

namespace qcore::detail {

/// Complex numbers at a run of `first_terms` nodes, as the vector kernels take them.
struct alignas(64) NodeValues {
  std::array<double, first_terms> real;
  std::array<double, first_terms> imag;

  [[nodiscard]] Complex operator[](std::size_t k) const { return {real[k], imag[k]}; }
  void set(std::size_t k, Complex value) {
    real[k] = value.real();
    imag[k] = value.imag();
  }
};

/// The nodes themselves, on the line of an octave.
class NodeRun {
 public:
  NodeRun(int octave, std::size_t first)
      : step_(BromwichLine::for_octave(octave).node(1)), first_(static_cast<double>(first)) {}

  [[nodiscard]] Complex operator[](std::size_t k) const {
    // The compiler can convert a vector of ints, but not one of sizes.
    return {step_.real(), step_.imag() * (first_ + static_cast<int>(k))};
  }

 private:
  Complex step_;
  double first_;
};

/// a / b with no branch, so that loops over nodes are vectorised. |b|^2 must be in range.
[[nodiscard]] inline Complex quotient(Complex a, Complex b) {
  return a * std::conj(b) * (1 / (b.real() * b.real() + b.imag() * b.imag()));
}

/// A `Transform` at such a run.
struct SampledTransform {
  NodeValues value;
  NodeValues complement;
};

}  // namespace qcore::detail
