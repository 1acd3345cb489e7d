#pragma once

#include "qcore/array_function.hpp"
#include "qcore/distributions.hpp"

namespace qcore {

/// Either `double(double t)`, or a function that fills a whole array.
using TimeFunction = ArrayFunction<double>;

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
