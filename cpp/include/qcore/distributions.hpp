#pragma once

#include <optional>
#include <vector>

#include "qcore/random_variable.hpp"

namespace qcore {

/// A time that a model takes as input: a service, a vacation or a delay.
/// The families below add no state, so each can be stored as a `Distribution`.
class Distribution : public Time {
 public:
  /// Any time, a result too. A model that is fed with one promises 1e-7.
  Distribution(const Time& time);

 protected:
  using Time::Time;

 private:
  friend struct detail::Access;
};

/// A time that is stretched by a factor > 0, or put off by a shift >= 0.
[[nodiscard]] Distribution operator*(double factor, const Distribution& time);
[[nodiscard]] Distribution operator*(const Distribution& time, double factor);
[[nodiscard]] Distribution operator/(const Distribution& time, double divisor);
[[nodiscard]] Distribution operator+(const Distribution& time, double shift);
[[nodiscard]] Distribution operator+(double shift, const Distribution& time);

/// Exactly one of the two: `Exponential({.mean = 2})` or `Exponential({.rate = 0.5})`.
struct MeanOrRate {
  std::optional<double> mean{};
  std::optional<double> rate{};
};

class Exponential : public Distribution {
 public:
  explicit Exponential(MeanOrRate scale);
};

/// The sum of `k` exponential phases. `rate` is that of one phase, `mean` that of the sum.
class Erlang : public Distribution {
 public:
  Erlang(Whole k, MeanOrRate scale);
};

class Deterministic : public Distribution {
 public:
  explicit Deterministic(double value);
};

class Uniform : public Distribution {
 public:
  Uniform(double low, double high);
};

class Gamma : public Distribution {
 public:
  Gamma(double shape, double scale);
  [[nodiscard]] static Gamma from_moments(double mean, double cv);
  [[nodiscard]] double shape() const;
  [[nodiscard]] double scale() const;
};

/// P(X > x) = exp(-(x / scale)^shape).
class Weibull : public Distribution {
 public:
  Weibull(double shape, double scale);
  [[nodiscard]] static Weibull from_moments(double mean, double cv);
  [[nodiscard]] double shape() const;
  [[nodiscard]] double scale() const;
};

/// log X is normal, with mean `mu` and standard deviation `sigma`.
class Lognormal : public Distribution {
 public:
  Lognormal(double mu, double sigma);
  [[nodiscard]] static Lognormal from_moments(double mean, double cv);
  [[nodiscard]] double mu() const;
  [[nodiscard]] double sigma() const;
};

/// P(X > x) = (scale / x)^shape for x >= scale.
class Pareto : public Distribution {
 public:
  Pareto(double shape, double scale);
  [[nodiscard]] static Pareto from_moments(double mean, double cv);
  [[nodiscard]] double shape() const;
  [[nodiscard]] double scale() const;
};

/// Exponential with `rates[i]`, with probability `probabilities[i]`.
class HyperExponential : public Distribution {
 public:
  HyperExponential(const std::vector<double>& probabilities, const std::vector<double>& rates);
};

/// The time to absorption of a Markov chain. What `initial` lacks of 1 is an atom at zero.
class PhaseType : public Distribution {
 public:
  PhaseType(const std::vector<double>& initial, const std::vector<std::vector<double>>& generator);

  /// A law that keeps three moments where that many phases can, and spends the rest on the shape.
  [[nodiscard]] static PhaseType fit(const Distribution& law, std::optional<Whole> phases = {});
  [[nodiscard]] static PhaseType fit(const std::vector<double>& samples,
                                     std::optional<Whole> phases = {});

  [[nodiscard]] std::vector<double> initial() const;
  [[nodiscard]] std::vector<std::vector<double>> generator() const;
};

/// Measured times, each as likely as its weight. With no weights they are equally likely.
class Empirical : public Distribution {
 public:
  explicit Empirical(const std::vector<double>& samples);
  Empirical(const std::vector<double>& samples, const std::vector<double>& weights);
};

/// `components[i]`, with a probability in proportion to `weights[i]`.
class Mixture : public Distribution {
 public:
  Mixture(const std::vector<Distribution>& components, const std::vector<double>& weights);
};

}  // namespace qcore
