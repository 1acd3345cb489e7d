#include "models/waiting.hpp"

namespace qcore::detail {
namespace {

/// The moments of a wait plus an independent service.
template <class Base>
class Sojourn : public Base {
 public:
  Sojourn(std::shared_ptr<const InvertedTime> wait, std::shared_ptr<const InputLaw> service)
      : wait_(std::move(wait)), service_(std::move(service)) {}

  Wide moment(std::size_t order) const override {
    Wide sum = wait_->moment(order) + service_->moment(order);
    Wide ways = 1;
    for (std::size_t k = 1; k < order && sum.is_finite(); ++k) {
      ways *= static_cast<double>(order - k + 1) / static_cast<double>(k);
      sum += ways * wait_->moment(k) * service_->moment(order - k);
    }
    return sum;
  }

  Wide central_moment(std::size_t order) const override {
    const Wide sum = wait_->central_moment(order) + service_->central_moment(order);
    return order < 4 ? sum : sum + 6 * wait_->central_moment(2) * service_->central_moment(2);
  }

  double tail_index() const override {
    return std::min(wait_->tail_index(), service_->tail_index());
  }

  Support support() const override {
    return {wait_->support().low + service_->support().low,
            wait_->support().high + service_->support().high};
  }

  Transform transform(Complex s) const override {
    return wait_->transform(s) * service_->transform(s);
  }

 protected:
  const InvertedTime& wait() const { return *wait_; }
  const InputLaw& service() const { return *service_; }
  const std::shared_ptr<const InputLaw>& shared_service() const { return service_; }

 private:
  std::shared_ptr<const InvertedTime> wait_;
  std::shared_ptr<const InputLaw> service_;
};

/// With constant service: the wait, shifted.
class ShiftedWait final : public Sojourn<TimeLaw> {
 public:
  using Sojourn::Sojourn;

  double probability(double x, Side side) const override {
    return wait().probability_anywhere(waited(x), side);
  }
  double density(double x) const override { return wait().density_anywhere(waited(x)); }
  double quantile(double p, Side side) const override {
    const double waiting = wait().quantile(p, side);
    const double x = waiting + service().mean();
    return waited(x) < waiting ? std::nextafter(x, infinity) : x;  // stay on or past an atom
  }

 private:
  double waited(double x) const { return x - service().mean(); }
};

/// Customers who do not wait have the service's own law, atoms and all. The rest is smoother.
class InvertedSojourn final : public Sojourn<InvertedTime> {
 public:
  using Sojourn::Sojourn;

  double atom() const override { return unwaited() * instant(); }
  bool continues_left() const override { return wait().continues_left(); }

  double highest_power(double size) const override { return wait().highest_power(size) + 1; }

  Texture texture() const override {
    Texture texture = wait().texture();
    texture.cost += service().texture().cost;
    return texture;
  }

  double bulk() const override { return wait().bulk(); }
  Complex past_bulk(Complex s) const override {
    return wait().past_bulk(s) * service().transform(s).value;
  }

  Parts parts() const override {
    Parts all = wait().parts();
    for (auto& part : all) part = std::make_shared<InvertedSojourn>(part, shared_service());
    return all;
  }

 private:
  double unwaited() const {
    return unwaited_.get([&] { return wait().atom(); });
  }
  double instant() const { return service().probability_anywhere(0, Side::lower); }

  Transform remainder(Complex s) const override {
    const Transform own = service().transform(s);
    return is_finite(own.value) ? wait().beyond_atom(s) * own : divergent;
  }
  bool remainder_is_direct() const override { return true; }

  double known_probability(double x, Side side) const override {
    return unwaited() *
           (service().probability_anywhere(x, side) - (side == Side::lower ? instant() : 0));
  }
  double known_density(double x) const override {
    return unwaited() > 0 ? unwaited() * service().density_anywhere(x) : 0;
  }

  double typical_value() const override { return service().mean() + wait().typical_value(); }
  double tail_guess(double p) const override { return service().mean() + wait().tail_guess(p); }

  Lazy<double> unwaited_;
};

}  // namespace

Time sojourn_time(std::shared_ptr<const InvertedTime> wait,
                  std::shared_ptr<const InputLaw> service) {
  if (wait->support().high == 0) return Access::wrap<Time>(std::move(service));
  if (service->constant()) return make<Time, ShiftedWait>(std::move(wait), std::move(service));
  return make<Time, InvertedSojourn>(std::move(wait), std::move(service));
}

}  // namespace qcore::detail
