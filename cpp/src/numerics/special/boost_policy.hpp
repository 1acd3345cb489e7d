#pragma once

// How Boost.Math is called. Few files include Boost, which keeps rebuilds quick.

#include <stdexcept>
#include <string>

#include <boost/math/policies/error_handling.hpp>

#include "qcore/errors.hpp"

namespace qcore::detail {

namespace math = boost::math;
namespace policies = boost::math::policies;

/// No promotion to long double, which some platforms lack and others emulate slowly.
using Policy =
    policies::policy<policies::overflow_error<policies::ignore_error>,
                     policies::max_series_iterations<100'000'000>, policies::promote_double<false>>;

/// `call()`, with an error of Boost's turned into one that says `what` failed.
template <class Call>
[[nodiscard]] double from_boost(const char* what, const Call& call) {
  try {
    return call();
  } catch (const math::evaluation_error&) {  // NOLINT(bugprone-empty-catch): thrown below
  } catch (const math::rounding_error&) {    // NOLINT(bugprone-empty-catch)
  } catch (const std::domain_error&) {       // NOLINT(bugprone-empty-catch)
  }
  throw ConvergenceError(std::string(what) + " failed, as a parameter is too extreme; try a " +
                         "unit of time in which the means are near 1");
}

}  // namespace qcore::detail
