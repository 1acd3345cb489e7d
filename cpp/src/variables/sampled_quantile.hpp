#pragma once

// Quantiles of a smooth time whose transform comes cheaply at whole runs of nodes.
//
// One series for the tail serves the whole search, which is the secant method on its logarithm. The
// search gives up on all that is not ordinary, and leaves that to `InvertedTime`.

#include <memory>
#include <optional>

#include "numerics/inversion/inverter.hpp"
#include "numerics/inversion/sampled_transform.hpp"

namespace qcore::detail {

class TimeSampler {
 public:
  /// A time that is exceeded with about the given chance, and the tail's decay length there.
  struct Guess {
    double time;
    double decay_length;
  };

  TimeSampler() = default;
  TimeSampler(const TimeSampler&) = delete;
  TimeSampler& operator=(const TimeSampler&) = delete;
  virtual ~TimeSampler() = default;

  /// 1 - E[exp(-sT)] at the run of nodes from `first`, a multiple of `first_terms`, on the line of
  /// an octave. It returns the relative error.
  virtual double complement(int octave, std::size_t first, NodeValues& values) const = 0;
  /// The time is not positive if the quantile may be zero.
  [[nodiscard]] virtual Guess guess(double tail) const = 0;
};

class SampledQuantiles {
 public:
  SampledQuantiles(std::shared_ptr<const TimeSampler> sampler, Regularity regularity);

  /// Whether a series can tell this level from 0 and 1 to the promised accuracy.
  [[nodiscard]] static bool can_reach(double tail);
  /// The time that is exceeded with this chance, if the search finds it to that accuracy.
  [[nodiscard]] std::optional<double> exceeded_with(double tail) const;

 private:
  /// The tail's transform at a run of nodes. It returns the relative error.
  [[nodiscard]] double sample_run(int octave, std::size_t first, NodeValues& tails) const;
  [[nodiscard]] double sample(BromwichLine line, std::size_t first, std::span<Complex> tails) const;
  [[nodiscard]] Estimate tail_at(double x, int octave, double allowed) const;

  std::shared_ptr<const TimeSampler> sampler_;
  Regularity regularity_;
  /// An octave's shortest series is usually enough, and costs less than an `Inverter` does to make.
  Cache<int, FourierSeries> shortest_;
  Lazy<std::unique_ptr<const Inverter>> inverter_;
};

}  // namespace qcore::detail
