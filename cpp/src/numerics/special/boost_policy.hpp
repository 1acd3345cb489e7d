#pragma once

// How Boost.Math is called. Few files include Boost, which keeps rebuilds quick.

#include <boost/math/policies/policy.hpp>

namespace qcore::detail {

namespace math = boost::math;
namespace policies = boost::math::policies;

/// No promotion to long double, which some platforms lack and others emulate slowly.
using Policy =
    policies::policy<policies::overflow_error<policies::ignore_error>,
                     policies::max_series_iterations<100'000'000>, policies::promote_double<false>>;

}  // namespace qcore::detail
