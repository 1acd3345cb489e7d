#pragma once

// A distribution as sampling finds it: polynomial pieces of a density, and atoms.

#include <optional>
#include <string_view>
#include <vector>

#include "distributions/input_law.hpp"
#include "numerics/quadrature/piecewise.hpp"

namespace qcore::detail {

struct SampledLaw {
  /// Adjoining pieces from 0. Each is the density times the piece's width, which cannot underflow
  /// before the probability does. Its mean is the piece's mass, and its `noise` that mass's error.
  std::vector<Piece> pieces;
  std::vector<Atom> atoms;  ///< ascending
  /// A first piece with more mass than this starts the support. With less, rounding or underflow
  /// may have hidden an earlier start.
  double sharp_start = 1e-60;
  /// The support, if the caller knows it. Samples cannot show an end at which the law fades out.
  std::optional<Support> support{};

  /// The total probability.
  [[nodiscard]] double mass() const;
};

/// `name` is the parameter to blame if the function is no survival function.
[[nodiscard]] SampledLaw sample_sf(const Sampler& sf, std::string_view name);
/// Values that are not finite count as zero. The caller must check the mass, which is short if a
/// peak fell between the samples or a pole holds mass within rounding of it.
[[nodiscard]] SampledLaw sample_density(const Sampler& density, double atom);
/// From the density if that has all the mass, since it gives both tails their relative accuracy.
[[nodiscard]] SampledLaw sample_either(const Sampler& density, double atom, const Sampler& sf,
                                       std::string_view name);

/// Throws "`name` must be `rule`, got `value` at t = `time`".
[[noreturn]] void refuse_at(std::string_view name, std::string_view rule, double value,
                            double time);

/// A function's values at powers of two, from which its time scale is read.
class Scan {
 public:
  /// Starts around 1, since extreme times can upset a function that never needs them.
  explicit Scan(const Sampler& function);

  /// Goes on to longer or shorter times while `wanted()`, within the range of a double.
  void extend_up(const std::function<bool()>& wanted);
  void extend_down(const std::function<bool()>& wanted);

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] const Vector& values() const { return values_; }
  [[nodiscard]] double time(std::size_t i) const {
    return std::ldexp(1.0, lowest_ + static_cast<int>(i));
  }

 private:
  [[nodiscard]] Vector sample(int from, int to) const;

  const Sampler& function_;
  int lowest_;
  Vector values_;
};

/// For a density or a rate, of a law whose median lies near `scale`: errors are judged by their
/// area.
[[nodiscard]] Allowances rate_allowances(double scale);

}  // namespace qcore::detail
