#pragma once

#include <vector>

#include "numerics/quadrature/gauss.hpp"
#include "numerics/sequences/sequences.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// A time whose moments and transform are integrals of its distribution function. Atoms need no
/// care of their own, as long as each lies at a breakpoint.
class IntegratedTime : public TimeLaw {
 public:
  Extended moment(std::size_t order) const override;
  Extended central_moment(std::size_t order) const override;
  Transform transform(Complex s) const override;

 protected:
  /// Ascending times, from 0 to where nothing is left. Between neighbours the distribution
  /// function is nearly a polynomial of the Gauss rule's degree.
  [[nodiscard]] virtual Vector breakpoints() const = 0;

 private:
  struct Panel {
    Interval interval;
    GaussRule::Row lower;
    GaussRule::Row upper;
  };

  [[nodiscard]] Panel sample_on(Interval interval) const;
  [[nodiscard]] const std::vector<Panel>& panels() const;
  /// E[(T - centre)^order], about a breakpoint.
  [[nodiscard]] Extended moment_about(double centre, std::size_t order) const;

  Lazy<std::vector<Panel>> panels_;
};

}  // namespace qcore::detail
