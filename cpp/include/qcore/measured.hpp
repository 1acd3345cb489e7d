#pragma once

// Distributions from measurements that are not raw samples.

#include <optional>
#include <vector>

#include "qcore/distributions.hpp"

namespace qcore {

/// A distribution whose cdf passes through the points given, and is smooth between them.
///
/// The last edge may be infinite. Past the last finite one the tail is then exponential, with the
/// mean hazard of the bucket before. Equal edges make an atom. With a `mean`, the density is tilted
/// within the buckets to have exactly that mean.
class Histogram : public Distribution {
 public:
  Histogram(const std::vector<double>& edges, const std::vector<double>& counts,
            std::optional<double> mean = {});

  /// From the counts at or below each bound, as Prometheus keeps them. The first bucket starts at
  /// 0.
  [[nodiscard]] static Histogram from_cumulative(const std::vector<double>& bounds,
                                                 const std::vector<double>& counts,
                                                 std::optional<double> mean = {});
  /// From the times at some levels between 0 and 1.
  [[nodiscard]] static Histogram from_quantiles(const std::vector<double>& levels,
                                                const std::vector<double>& times,
                                                std::optional<double> mean = {});
};

/// The product-limit estimate from times that ended in the event, or were cut short.
///
/// At a tie the event comes first. What is left after the longest time decays exponentially, at the
/// number of events over the sum of all times.
[[nodiscard]] Distribution kaplan_meier(const std::vector<double>& times,
                                        const std::vector<bool>& observed);

}  // namespace qcore
