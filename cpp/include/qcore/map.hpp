#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <vector>

#include "qcore/whole.hpp"

namespace qcore {

namespace detail {
class MarkovArrivals;
}  // namespace detail

/// A Markovian arrival process: a hidden Markov chain, some of whose transitions are arrivals.
///
/// It is an immutable handle: cheap to copy, and safe to share among threads.
class MAP {
 public:
  using Matrix = std::vector<std::vector<double>>;

  /// `D0` holds the rates of the transitions without an arrival, and `D1` of those with one.
  /// Each row of their sum adds up to zero.
  MAP(const Matrix& D0, const Matrix& D1);
  /// Poisson arrivals at `rates[i]` while a chain with this `generator` is in state i.
  [[nodiscard]] static MAP modulated(const std::vector<double>& rates, const Matrix& generator);
  /// A process with the rate of these timestamps, in any order, that queues as they do. It chooses
  /// the number of `states` unless told.
  [[nodiscard]] static MAP fit(const std::vector<double>& timestamps,
                               std::optional<Whole> states = {});

  [[nodiscard]] const Matrix& D0() const;
  [[nodiscard]] const Matrix& D1() const;

  /// Arrivals per unit time.
  [[nodiscard]] double rate() const;
  /// The same process, run `factor` times as fast.
  [[nodiscard]] MAP scaled(double factor) const;

  /// The correlation of two gaps that are `lag` arrivals apart.
  [[nodiscard]] double autocorrelation(Whole lag) const;
  /// The variance over the mean of the number of arrivals in a window of this length.
  [[nodiscard]] double dispersion(double window) const;

  /// The first `size` arrivals after time 0 in the steady state, with any of the standard's random
  /// number generators.
  template <class Generator>
  [[nodiscard]] std::vector<double> rvs(Whole size, Generator& generator) const {
    return simulate(size, std::uniform_int_distribution<std::uint64_t>()(generator));
  }

 private:
  friend class detail::MarkovArrivals;
  struct Data;

  [[nodiscard]] std::vector<double> simulate(Whole size, std::uint64_t seed) const;

  std::shared_ptr<const Data> data_;
};

/// The arrivals of two independent processes together. It has a state for each pair of theirs.
[[nodiscard]] MAP operator+(const MAP& a, const MAP& b);

}  // namespace qcore
