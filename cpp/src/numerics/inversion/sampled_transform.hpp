#pragma once

#include <array>

#include "numerics/inversion/fourier_series.hpp"

namespace qcore::detail {

/// Complex numbers at a run of `first_terms` nodes, as the vector kernels take them.
struct alignas(64) NodeValues {
  std::array<double, 2 * first_terms> parts;  ///< the real ones, and then the imaginary

  [[nodiscard]] double* data() { return parts.data(); }
  [[nodiscard]] const double* data() const { return parts.data(); }
  [[nodiscard]] Complex operator[](std::size_t k) const {
    return {parts[k], parts[first_terms + k]};
  }
  void set(std::size_t k, Complex value) {
    parts[k] = value.real();
    parts[first_terms + k] = value.imag();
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

/// A `Transform` at such a run.
struct SampledTransform {
  NodeValues value;
  NodeValues complement;
  NodeValues tail;  ///< the transform of the survival function: the complement over s
};

}  // namespace qcore::detail
