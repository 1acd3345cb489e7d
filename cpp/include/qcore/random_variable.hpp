#pragma once

#include <complex>
#include <memory>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "qcore/whole.hpp"

namespace qcore {

namespace detail {
class Law;
struct Access;
}  // namespace detail

/// A nonnegative random variable: an input of a model, or a result.
///
/// It is an immutable handle: cheap to copy, and safe to share among threads. Copies share what
/// has been solved so far.
class RandomVariable {
 public:
  [[nodiscard]] double mean() const;
  [[nodiscard]] double var() const;
  [[nodiscard]] double std() const;
  /// The standard deviation over the mean.
  [[nodiscard]] double cv() const;
  [[nodiscard]] double skewness() const;
  /// The fourth standardised moment: 9 for an exponential.
  [[nodiscard]] double kurtosis() const;
  /// E[X^order]. It is infinite where the moment is, or where it is too large for a double.
  [[nodiscard]] double moment(Whole order) const;

  /// P(X <= x).
  [[nodiscard]] double cdf(double x) const;
  /// P(X > x).
  [[nodiscard]] double sf(double x) const;
  /// The least x with cdf(x) >= q.
  [[nodiscard]] double ppf(double q) const;
  /// The least x with sf(x) <= q.
  [[nodiscard]] double isf(double q) const;
  /// The logarithms of `cdf` and `sf`.
  [[nodiscard]] double logcdf(double x) const;
  [[nodiscard]] double logsf(double x) const;

  [[nodiscard]] double median() const { return ppf(0.5); }
  /// The range that leaves out equal tails, and holds at least this probability.
  [[nodiscard]] std::pair<double, double> interval(double confidence) const;
  /// The least and the greatest value.
  [[nodiscard]] std::pair<double, double> support() const { return {ppf(0), ppf(1)}; }

  /// Independent draws, with any of the standard's random number generators.
  template <class Generator>
  [[nodiscard]] std::vector<double> rvs(std::size_t size, Generator& generator) const {
    std::uniform_real_distribution<double> uniform;
    std::vector<double> draws(size);
    for (double& level : draws) level = uniform(generator);
    sample(draws);
    return draws;
  }

 protected:
  explicit RandomVariable(std::shared_ptr<const detail::Law> law) : law_(std::move(law)) {}

 private:
  friend struct detail::Access;

  /// Replaces uniform numbers by draws.
  void sample(std::span<double> levels) const;

  std::shared_ptr<const detail::Law> law_;
};

/// A random length of time.
class Time : public RandomVariable {
 public:
  /// The density of the continuous part. Atoms show as jumps of `cdf`, and not here.
  [[nodiscard]] double pdf(double x) const;
  [[nodiscard]] double logpdf(double x) const;
  /// The Laplace-Stieltjes transform E[exp(-sX)], for Re s >= 0.
  [[nodiscard]] double lst(double s) const;
  [[nodiscard]] std::complex<double> lst(std::complex<double> s) const;

  /// The least, the greatest and the `rank`-th least of `size` independent draws.
  [[nodiscard]] Time minimum(Whole size) const;
  [[nodiscard]] Time maximum(Whole size) const;
  [[nodiscard]] Time order_statistic(Whole rank, Whole size) const;

 protected:
  using RandomVariable::RandomVariable;

 private:
  friend struct detail::Access;
};

/// A random whole number.
class Count : public RandomVariable {
 public:
  /// P(X = n).
  [[nodiscard]] double pmf(double n) const;
  [[nodiscard]] double logpmf(double n) const;
  /// The generating function E[z^X], for |z| <= 1.
  [[nodiscard]] double pgf(double z) const;
  [[nodiscard]] std::complex<double> pgf(std::complex<double> z) const;

  /// The least, the greatest and the `rank`-th least of `size` independent draws.
  [[nodiscard]] Count minimum(Whole size) const;
  [[nodiscard]] Count maximum(Whole size) const;
  [[nodiscard]] Count order_statistic(Whole rank, Whole size) const;

 protected:
  using RandomVariable::RandomVariable;

 private:
  friend struct detail::Access;
};

}  // namespace qcore
