#pragma once

// Laplace inversion of a function that is smooth between the points of a lattice.
//
// Let the period of the Fourier series be N spans, so that node m N is the lattice's m-th harmonic.
// The terms around that node sum to A_m(t) exp(2 pi i m t / span). A jump in the j-th derivative
// adds a multiple of 1 / (i m)^(j + 1) to the envelope A_m, so the first few envelopes give all the
// rest by interpolation in 1 / m, and the series can be summed to its end (Eckhoff, "Accurate
// reconstructions of functions of finite regularity from truncated Fourier series expansions").

#include <functional>
#include <span>

#include "numerics/inversion/fourier_series.hpp"
#include "numerics/numbers/lattice.hpp"
#include "runtime/cache.hpp"

namespace qcore::detail {

/// Writes the components of consecutive nodes of a line, from node `first` on. Returns their
/// relative error, or 0 for a few roundings.
using NodeSampler =
    std::function<double(BromwichLine line, std::size_t first, std::span<Complex> values)>;

class Harmonics {
 public:
  struct Layout {
    BromwichLine line;
    std::size_t spans;  ///< N, a power of two
    /// The nodes on either side of a harmonic. At N / 2 they leave no gap. Fewer are filtered as a
    /// `FourierSeries` of so many terms is, whose error is then theirs too.
    std::size_t reach;
    std::size_t components;
    double noise;  ///< the least relative error of the line's nodes
  };

  struct Request {
    Steps time;
    std::size_t component;
    bool has_pulses;    ///< whether it is a density, of which the atoms are to be left out
    std::size_t least;  ///< harmonics to take before the interpolation is believed
    std::size_t most;
    double tolerance;
  };

  struct Sum : Estimate {
    bool at_noise = false;  ///< whether more harmonics could not help
  };

  /// `first_nodes` holds those of the line that are known. It and the sampler must outlive this.
  Harmonics(const NodeSampler& sampler, Layout layout, std::span<const Complex> first_nodes);

  /// A_0, with its rounding error.
  [[nodiscard]] Estimate base(Steps time, std::size_t component) const;
  /// All the other harmonics. At a jump it gives the limit from the right.
  [[nodiscard]] Sum rest(const Request& request) const;

 private:
  /// Weighted terms, in a row for each harmonic and component.
  struct Rows {
    std::size_t width;
    Vector real{};
    Vector imag{};
    Vector rounding{};
  };
  struct Phases;

  /// The harmonics from `from` up to `to`.
  [[nodiscard]] const Rows& rows(std::size_t from, std::size_t to) const;
  [[nodiscard]] Vector weights(std::size_t centre) const;
  [[nodiscard]] Phases phases(Steps time, std::size_t width, std::size_t centre) const;

  const NodeSampler& sampler_;
  Layout layout_;
  std::span<const Complex> first_nodes_;
  Cache<std::size_t, Rows> rows_;
};

}  // namespace qcore::detail
