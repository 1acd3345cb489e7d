#pragma once

#include <functional>
#include <span>
#include <vector>

#include "numerics/cache.hpp"
#include "numerics/fourier_series.hpp"
#include "numerics/limits.hpp"

namespace qcore::detail {

/// What inversion needs to know of a function besides its transform.
struct Texture {
  /// The absolute error that is promised.
  double tolerance = inversion_tolerance;
  /// Spacings at which the function may have a train of peaks or steps. Their frequency can lie
  /// far above that of everything else, where a series that looks converged would miss it.
  std::vector<double> periods{};
  /// The cost of one value of the transform, in multiply-adds. It bounds the number of terms.
  double cost = 100;

  /// Whether it may have kinks or jumps. If not, more terms are sure to pay, and more are afforded.
  bool rough = false;

  /// Takes in the texture of another input.
  void merge(const Texture& other);
};

/// Inverts a vector of transforms that are computed together, with as many terms as each time
/// needs. Nodes are kept, so later times and components reuse them. Safe to share among threads.
class Inverter {
 public:
  /// Writes the components at s. Returns their relative error, or 0 for a few roundings.
  using Transforms = std::function<double(Complex s, std::span<Complex> components)>;
  /// The error that will do, given the value.
  using Tolerance = std::function<double(double value)>;

  Inverter(Transforms transforms, std::size_t components, Texture texture,
           double damping = default_damping);

  /// One component at t > 0. The caller reports the error. `shift` moves the line to suit a
  /// function that is near exp(shift t) times a constant.
  [[nodiscard]] Estimate at(double t, std::size_t component, const Tolerance& tolerance,
                            double shift = 0) const;

  /// `at`, for noisy transforms. While noise keeps the error above `enough`, it moves to the line
  /// of a later octave, which magnifies noise less and needs more terms. Aliases lie at up to 33 t.
  [[nodiscard]] Estimate through_noise(double t, std::size_t component, const Tolerance& tolerance,
                                       const Tolerance& enough) const;

 private:
  struct Key {
    int octave;
    double shift;
    std::size_t first;
    std::size_t terms;
    bool operator==(const Key&) const = default;
  };
  struct Nodes {
    BromwichLine line;
    std::vector<Complex> values;  ///< the components of each node, side by side
    double noise;
    std::vector<Lazy<FourierSeries>> series;
  };

  struct Refined {
    Estimate estimate;
    bool at_noise;  ///< whether more terms could not help
  };

  [[nodiscard]] Refined refine(Key key, double t, std::size_t component,
                               const Tolerance& tolerance) const;
  [[nodiscard]] const Nodes& nodes(const Key& key) const;
  [[nodiscard]] double unseen_oscillation(const Key& key, std::size_t component, double t) const;

  Transforms transforms_;
  std::size_t components_;
  Texture texture_;
  double damping_;
  std::size_t most_terms_;
  Cache<Key, Nodes> nodes_;
};

/// The usual cause of a missed promise.
inline constexpr const char* rough_function =
    "Laplace inversion did not converge, as happens at or near a kink, a jump or a narrow peak";

}  // namespace qcore::detail
