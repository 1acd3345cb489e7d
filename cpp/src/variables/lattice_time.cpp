#include "variables/lattice_time.hpp"

namespace qcore::detail {
namespace {

class LatticeTime final : public TimeLaw {
 public:
  LatticeTime(std::shared_ptr<const CountLaw> count, double step)
      : count_(std::move(count)), step_(step) {}

  Wide moment(std::size_t order) const override {
    return count_->moment(order) * power(Wide(step_), order);
  }
  Wide central_moment(std::size_t order) const override {
    return count_->central_moment(order) * power(Wide(step_), order);
  }
  double tail_index() const override { return count_->tail_index(); }
  Support support() const override {
    return {count_->support().low * step_, count_->support().high * step_};
  }
  double probability(double x, Side side) const override {
    return count_->probability_anywhere(steps_in(x, step_).whole, side);
  }
  double quantile(double p, Side side) const override { return count_->quantile(p, side) * step_; }
  double density(double /*x*/) const override { return 0; }

  Transform transform(Complex s) const override {
    const Complex value = count_->generating_function(std::exp(-s * step_));
    return {value, 1.0 - value};
  }

 private:
  std::shared_ptr<const CountLaw> count_;
  double step_;
};

}  // namespace

Time lattice_time(const Count& count, double step) {
  return make<Time, LatticeTime>(Access::share<CountLaw>(count), step);
}

}  // namespace qcore::detail
