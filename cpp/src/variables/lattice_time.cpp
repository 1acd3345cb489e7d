#include "variables/lattice_time.hpp"

#include "numerics/inversion/regularity.hpp"

namespace qcore::detail {
namespace {

class LatticeTime final : public TimeLaw {
 public:
  LatticeTime(std::shared_ptr<const CountLaw> count, const Lattice& lattice)
      : count_(std::move(count)), lattice_(lattice) {}

  Extended moment(std::size_t order) const override {
    return count_->moment(order) * power(Extended(lattice_.span), order);
  }
  Extended central_moment(std::size_t order) const override {
    return count_->central_moment(order) * power(Extended(lattice_.span), order);
  }
  double tail_index() const override { return count_->tail_index(); }
  Support support() const override {
    return {count_->support().low * lattice_.span, count_->support().high * lattice_.span};
  }
  double probability(double x, Side side) const override {
    return count_->probability_anywhere(lattice_.steps_in(x).whole, side);
  }
  double quantile(double p, Side side) const override {
    return lattice_.point(count_->quantile(p, side));
  }
  Regularity regularity() const override { return {.rough = true, .lattice = lattice_}; }
  std::vector<Atom> atoms() const override {
    constexpr double most_listed = 1 << 16;
    const double low = count_->support().low;
    std::vector<Atom> all;
    for (double n = low; n < low + most_listed &&
                         count_->probability_anywhere(n - 1, Side::upper) > 1e-5 * negligible;
         ++n) {
      if (const double mass = count_->mass(n); mass > 0) all.push_back({lattice_.point(n), mass});
    }
    return all;
  }
  double density(double /*x*/) const override { return 0; }

  Transform transform(Complex s) const override {
    const Complex value = count_->generating_function(std::exp(-s * lattice_.span));
    return {value, 1.0 - value};
  }

 private:
  std::shared_ptr<const CountLaw> count_;
  Lattice lattice_;
};

}  // namespace

Time lattice_time(const Count& count, double step) {
  return lattice_time(count, Lattice{step, 4 * epsilon});
}

Time lattice_time(const Count& count, const Lattice& lattice) {
  return make<Time, LatticeTime>(Access::share<CountLaw>(count), lattice);
}

}  // namespace qcore::detail
