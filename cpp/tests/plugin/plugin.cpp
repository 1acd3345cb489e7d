// A user's shared library that calls qcore.

#include <complex>

#include "qcore/inversion.hpp"

/// A unit step at time 1, where inversion must miss its tolerance.
extern "C" [[gnu::visibility("default")]] double step_at(double t) {
  return qcore::invert_laplace([](std::complex<double> s) { return std::exp(-s) / s; }, t).value;
}
