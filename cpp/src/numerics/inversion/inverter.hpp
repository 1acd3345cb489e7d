#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "numerics/inversion/harmonics.hpp"
#include "numerics/inversion/regularity.hpp"
#include "runtime/cache.hpp"

namespace qcore::detail {

/// Inverts a vector of transforms that are computed together, with as many terms as each time
/// needs. Nodes are kept, so later times and components reuse them. Safe to share among threads.
///
/// If the regularity has an exact lattice, jumps and kinks cost no accuracy, and the function is
/// continuous from the right.
class Inverter {
 public:
  /// Writes the components at s. Returns their relative error, or 0 for a few roundings.
  using Transforms = std::function<double(Complex s, std::span<Complex> components)>;
  using Sampler = NodeSampler;
  /// The error that will do, given the value.
  using Tolerance = std::function<double(double value)>;

  /// A run of nodes on the line of an octave.
  struct Key {
    int octave;
    double shift;
    std::size_t first;
    std::size_t terms;
    bool operator==(const Key&) const = default;
  };
  struct Refined {
    Estimate estimate;
    bool at_noise;  ///< whether more terms could not help
    std::size_t terms;
  };

  Inverter(Sampler sampler, std::size_t components, Regularity regularity, double damping);
  /// With the nodes shared among threads.
  Inverter(Transforms transforms, std::size_t components, Regularity regularity,
           double damping = default_damping);

  /// One component at t > 0. The caller reports the error. `shift` moves the line to suit a
  /// function that is near exp(shift t) times a constant.
  [[nodiscard]] Estimate at(double t, std::size_t component, const Tolerance& tolerance,
                            double shift = 0) const;

  /// What `at` tries first, for a caller that judges it itself. The error is infinite unless the
  /// function is smooth, with no period that could hide from so short a series.
  [[nodiscard]] Estimate shortest_series(double t, std::size_t component) const;

  /// `at`, for noisy transforms. While noise keeps the error above `enough`, it moves to the line
  /// of a later octave, which magnifies noise less and needs more terms. Aliases lie at up to 33 t.
  [[nodiscard]] Estimate through_noise(double t, std::size_t component, const Tolerance& tolerance,
                                       const Tolerance& enough) const;

  /// The series of `key`, doubled until it meets the tolerance or cannot.
  [[nodiscard]] Refined refine(const Key& first, double t, std::size_t component,
                               const Tolerance& tolerance) const;

 private:
  struct Nodes {
    BromwichLine line;
    std::vector<Complex> values;  ///< the components of each node, side by side
    double noise;
    std::vector<Lazy<FourierSeries>> series;
  };
  /// The size of what a series misses at the frequencies of the regularity's periods.
  struct Unseen {
    double at_harmonics = 0;  ///< of the lattice
    double elsewhere = 0;
  };
  struct Question;
  struct Attempt;

  [[nodiscard]] const Nodes& nodes(const Key& key) const;
  [[nodiscard]] const FourierSeries& series_of(const Key& key, std::size_t component) const;
  [[nodiscard]] BromwichLine line_of(const Key& key) const;
  [[nodiscard]] Key first_key(double t, double shift) const;
  /// The lattice's spans in the period of the key's line, or 0 if the lattice is of no use there.
  [[nodiscard]] std::size_t spans_of(const Key& key) const;
  [[nodiscard]] std::size_t most_terms(const Key& key) const;
  [[nodiscard]] bool may_overspend(const Key& key, double excess, double gain) const;
  [[nodiscard]] const Vector& periods_on(double shift) const;
  [[nodiscard]] Unseen unseen_oscillation(const Key& key, std::size_t component, double t) const;
  [[nodiscard]] const Harmonics& harmonics(Key key) const;
  [[nodiscard]] double harmonic_nodes(const Key& key, bool is_settled) const;
  [[nodiscard]] bool is_gapless(const Key& key) const;
  [[nodiscard]] Estimate on_lattice(const Key& key, const Question& question, Estimate base) const;
  [[nodiscard]] Refined with_harmonics(const Key& key, const Question& question, Estimate series,
                                       bool is_settled) const;
  [[nodiscard]] Attempt attempt(const Key& key, const Question& question, double last_error) const;

  // The three strategies of `refine`.
  [[nodiscard]] Refined by_series(Key key, const Question& question) const;
  [[nodiscard]] Refined by_comb(Key key, Question question) const;
  [[nodiscard]] Refined by_harmonics(Key key, const Question& question) const;

  Sampler sampler_;
  std::size_t components_;
  Regularity regularity_;
  double damping_;
  std::optional<Lattice> lattice_;
  /// Octaves of time are counted from this, so that a period is a whole number of spans.
  double unit_ = 1;
  Cache<double, Vector> periods_;
  Cache<Key, Nodes> nodes_;
  Cache<Key, std::unique_ptr<Harmonics>> harmonics_;
};

/// The usual cause of a missed promise, where the inputs' regularity has no part in it.
inline constexpr const char* rough_function =
    "Laplace inversion did not converge, as happens at or near a kink, a jump or a narrow peak";

}  // namespace qcore::detail
