#pragma once

#include <optional>
#include <vector>

#include "numerics/sequences/sequences.hpp"
#include "qcore/distributions.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

class QuantileTable;
struct PhaseRepresentation;
struct SampledTransform;

/// The law of the number A of Poisson arrivals during a time, up to a size n.
/// Every entry has a small relative error.
struct ArrivalCounts {
  Vector mass;        ///< P(A = k) for k < n; shorter if the rest vanish
  double tail = 0;    ///< P(A >= n)
  double excess = 0;  ///< E(A - n)^+
};

/// The counts of a sum of two independent times.
[[nodiscard]] ArrivalCounts counts_of_sum(const ArrivalCounts& a, const ArrivalCounts& b,
                                          double mean_of_a, std::size_t size);

/// A time that a model takes as input. It also tells how many arrivals it sees.
class InputLaw : public TimeLaw {
 public:
  [[nodiscard]] double mean() const { return mean_; }

  /// Arrivals at `rate`, for size >= 1. With a `bias` j, the time is first weighted by
  /// T^j / E[T^j], which must be finite and not zero; `excess` is then not computed.
  [[nodiscard]] virtual ArrivalCounts counts(double rate, std::size_t size,
                                             std::size_t bias) const = 0;
  /// omega_k(s) = E[exp(-sT); A = k] for k < size, each with an absolute error near rounding
  /// level. It ends early once the rest are below `floor`.
  [[nodiscard]] virtual std::vector<Complex> discounted_counts(double rate, Complex s,
                                                               std::size_t size,
                                                               double floor) const = 0;
  /// The scale of a gamma law, and zero for a constant. Their counts have a simple recurrence.
  [[nodiscard]] virtual std::optional<double> gamma_scale() const { return {}; }

  /// The transform at a run of an octave's nodes, from node `first`. It is kept, since the models
  /// of a sweep share their law and invert on the same lines.
  [[nodiscard]] const SampledTransform& sampled_transform(int octave, std::size_t first) const;
  /// A logarithm of the transform. Laws with a delay keep it where the value underflows, and nearly
  /// constant ones where it overflows. Its real part is infinite where it diverges or is not known.
  [[nodiscard]] virtual Complex log_transform(Complex s) const;
  /// E[exp(-sT) - 1 + sT], with a small relative error even near s = 0. The mean must be finite.
  [[nodiscard]] virtual Complex transform_remainder(Complex s) const = 0;
  /// The integral of the survival function below x, E min(T, x), or above it, E(T - x)^+.
  [[nodiscard]] virtual double integrated_sf(double x, Side side) const = 0;
  /// E[exp(-rate T); T <= x].
  [[nodiscard]] virtual double damped_cdf(double rate, double x) const = 0;

  /// The sharp part of the law, roughly, as atoms. By default its atoms, or its mean if it is
  /// narrow.
  [[nodiscard]] virtual std::vector<Atom> peaks() const;
  /// The law as the time until a Markov chain is absorbed, or null if it is not of that kind.
  [[nodiscard]] virtual std::shared_ptr<const PhaseRepresentation> phase_type() const { return {}; }

  /// What inverting a result with this input must allow for. The default suits a law with one mode.
  [[nodiscard]] Regularity regularity() const override;

  /// For a simulation. It is kept, since the runs of a sweep or a search share their law.
  [[nodiscard]] const QuantileTable& quantile_table() const;

  /// The value, if there is only one.
  [[nodiscard]] std::optional<double> constant() const;
  /// E[T^2] / (2 E[T]): the mean of what is left of it at a random time, or 0 if it takes none.
  [[nodiscard]] double mean_residual() const {
    return mean_ == 0 ? 0 : (moment(2) / mean_).value() / 2;
  }
  /// E[exp(uT)] in powers of u.
  [[nodiscard]] Series moment_series(std::size_t order) const;

 protected:
  explicit InputLaw(double mean) : mean_(mean) {}

  /// The spacings down to `finest` at which sums of these times bunch. For laws that may have
  /// several modes.
  [[nodiscard]] Regularity scanned_periods(double finest = 0) const;

 private:
  double mean_;
  Cache<std::pair<int, std::size_t>, std::shared_ptr<const SampledTransform>> samples_;
  Cache<bool, std::shared_ptr<const QuantileTable>> quantiles_;  ///< one word until it is used
};

[[nodiscard]] inline const InputLaw& law_of(const Distribution& distribution) {
  return Access::law<InputLaw>(distribution);
}

/// A transform past exp(this) is taken by its logarithm. It dwarfs terms of ordinary size, and the
/// product of two such is in range.
inline constexpr double overflowing_exponent = 300;

}  // namespace qcore::detail
