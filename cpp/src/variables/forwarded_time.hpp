#pragma once

#include "numerics/inversion/regularity.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

/// The base of a time that stands for another. It passes on every question, so a wrapper overrides
/// only what it changes, and cannot forget the rest. Draws come from the wrapper's own quantiles.
class ForwardedTime : public TimeLaw {
 public:
  Extended moment(std::size_t order) const override { return inner().moment(order); }
  Extended central_moment(std::size_t order) const override {
    return inner().central_moment(order);
  }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    return inner().moment_among(order, highest);
  }
  double tail_index() const override { return inner().tail_index(); }
  Support support() const override { return inner().support(); }
  bool rounds_to_start(double x) const override { return inner().rounds_to_start(x); }
  double probability(double x, Side side) const override { return inner().probability(x, side); }
  double log_probability(double x, Side side) const override {
    return inner().log_probability(x, side);
  }
  double density(double x) const override { return inner().density(x); }
  double log_density(double x) const override { return inner().log_density(x); }
  double quantile(double p, Side side) const override { return inner().quantile(p, side); }
  Transform transform(Complex s) const override { return inner().transform(s); }
  std::vector<Atom> atoms() const override { return inner().atoms(); }
  std::span<const double> edges() const override { return inner().edges(); }
  Regularity regularity() const override { return inner().regularity(); }
  Nesting nesting() const override { return inner().nesting(); }
  double typical_value() const override { return inner().typical_value(); }
  double tail_guess(double p) const override { return inner().tail_guess(p); }

 protected:
  [[nodiscard]] virtual const TimeLaw& inner() const = 0;
};

}  // namespace qcore::detail
