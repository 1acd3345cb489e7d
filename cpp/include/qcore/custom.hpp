#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <type_traits>
#include <utility>

#include "qcore/distributions.hpp"

namespace qcore {

/// A function of time: either `double(double t)`, or one that fills a whole array,
/// `void(std::span<const double> t, std::span<double> values)`.
class TimeFunction {
 public:
  TimeFunction() = default;

  template <class Function>
    requires std::is_invocable_r_v<double, Function&, double>
  TimeFunction(Function function)
      : sample_([function = std::move(function)](std::span<const double> t,
                                                 std::span<double> values) mutable {
          for (std::size_t i = 0; i < t.size(); ++i) values[i] = function(t[i]);
        }) {}

  template <class Function>
    requires(!std::is_same_v<Function, TimeFunction> &&
             std::is_invocable_v<Function&, std::span<const double>, std::span<double>>)
  TimeFunction(Function function) : sample_(std::move(function)) {}

  explicit operator bool() const { return static_cast<bool>(sample_); }
  void operator()(std::span<const double> t, std::span<double> values) const { sample_(t, values); }

 private:
  std::function<void(std::span<const double>, std::span<double>)> sample_;
};

/// One of the three functions, or `pdf` with `sf`.
struct CustomParameters {
  TimeFunction sf{};      ///< P(X > t). Its jumps are atoms.
  TimeFunction hazard{};  ///< the density over the survival function
  TimeFunction pdf{};     ///< the density. If it misses any mass and `sf` is given, that is used.
  double atom = 0;        ///< P(X = 0), beside `hazard`
};

/// A distribution given by a function, which is sampled into piecewise polynomials at once, on the
/// calling thread, and is not kept.
///
///     const qcore::Custom lomax({.sf = [](double t) { return std::pow(1 + t, -3); }});
class Custom : public Distribution {
 public:
  explicit Custom(const CustomParameters& parameters);
};

/// Ferreira's family (3.2): the service time of mean `load / arrival_rate` whose hazard rate is
/// beta(t) + arrival_rate P(X <= t). The mean of `beta` over each [0, t] must lie between
/// -arrival_rate and arrival_rate / (exp(load) - 1).
class Riccati : public Distribution {
 public:
  Riccati(double arrival_rate, double load, double beta);
  Riccati(double arrival_rate, double load, const TimeFunction& beta);
};

}  // namespace qcore
