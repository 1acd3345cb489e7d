#pragma once

#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// A wait that is known by `beyond_atom`, the transform for those who are delayed. Their share is
/// given apart from the atom, so that either may be tiny.
class InvertedWait : public InvertedTime {
 public:
  [[nodiscard]] virtual double delayed() const = 0;
  Transform beyond_atom(Complex s) const override = 0;

  Transform transform(Complex s) const override {
    if (s == 0.0) return {1, 0};
    const Transform rest = beyond_atom(s);
    return {rest.value + atom(), rest.complement};
  }
  double probability(double x, Side side) const override {
    return x == 0 && side == Side::upper ? delayed() : InvertedTime::probability(x, side);
  }
  bool continues_left() const override { return true; }

 private:
  bool remainder_is_direct() const override { return true; }
};

}  // namespace qcore::detail
