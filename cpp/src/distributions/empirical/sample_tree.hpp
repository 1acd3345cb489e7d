#pragma once

#include <array>
#include <memory>

#include "distributions/counts/poisson_mixture.hpp"
#include "distributions/empirical/samples.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail {

/// Compresses samples into a short rule, for the integrand at hand.
///
/// The range is halved again and again. Where the integrand is a polynomial across a part, all its
/// samples are replaced by 20 nodes with the same moments up to degree 19. Parts are built on first
/// use, so a million samples cost a few passes and then as much as a few hundred.
class SampleTree {
 public:
  /// exp(-sT) with |s| <= `frequency`, times Poisson terms of `rate` up to `count`, times T^bias.
  struct Integrand {
    double rate = 0;
    double count = 0;
    std::size_t bias = 0;
    double frequency = 0;
    double horizon = infinity;   ///< it has faded past this time
    bool exact_horizon = false;  ///< it jumps to zero there
  };

  explicit SampleTree(const Samples& samples);

  [[nodiscard]] Rule rule_for(const Integrand& integrand) const;

 private:
  struct Part {
    std::size_t from;
    std::size_t to;
    Interval range;
    /// Whether enough mass lies well to that side to outweigh any term that is steep towards it.
    bool sheltered_left;
    bool sheltered_right;
    Lazy<std::array<std::unique_ptr<Part>, 2>> halves{};
    Lazy<GaussRule::Row> weights{};
  };

  [[nodiscard]] std::unique_ptr<Part> part_of(std::size_t from, std::size_t to) const;
  [[nodiscard]] GaussRule::Row compress(const Part& part) const;
  [[nodiscard]] static bool is_resolved(const Part& part, const Integrand& integrand);
  void collect(const Part& part, const Integrand& integrand, Rule& rule) const;

  const Samples& samples_;
  std::unique_ptr<Part> root_;
};

}  // namespace qcore::detail
