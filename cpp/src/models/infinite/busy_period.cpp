// The busy period and the busy cycle of the M/G/∞ queue.
//
// Each has a tail with the transform F / (1 - lambda H), which is the sum of f, lambda f * h,
// lambda^2 f * h * h and so on. For the period f is h, and for the cycle it is exp(-lambda t).
// Every term is smoother than the one before, so the first one or two are taken in the time domain
// and only the rest is inverted.

#include "models/infinite/busy_period.hpp"

#include <cmath>

#include "models/infinite/constant_service.hpp"
#include "numerics/convolution.hpp"
#include "qcore/custom.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {
namespace {

class BusyTime : public InvertedTime {
 public:
  BusyTime(std::shared_ptr<const Emptiness> emptiness, Stretch stretch)
      : queue_(std::move(emptiness)), is_cycle_(stretch == Stretch::cycle) {}

  Support support() const override { return {service().support().low, infinity}; }
  double tail_index() const override { return service().tail_index(); }

  Wide moment(std::size_t order) const override {
    if (order == 1) return is_cycle_ ? Wide::exp(load()) / rate() : mean_period();
    return moments_.get(order, tail_index(), [&](std::size_t length) { return expand(length); });
  }

  Transform transform(Complex s) const override {
    const Complex complement = s == 0.0 ? never_ends() : s * tail_transform(s, 0);
    return {1.0 - complement, complement};
  }

  double atom() const override {
    return is_cycle_ ? 0 : service().probability_anywhere(0, Side::lower);
  }

  Texture texture() const override {
    Texture own = service().texture();
    own.cost = 100 * static_cast<double>(std::min<std::size_t>(queue_->fall_pieces().size(), 400));
    return own;
  }

  bool continues_left() const override {
    return tail_index() == infinity &&
           is_finite(service().transform(-1e-9 / service().mean()).value);
  }

 protected:
  const InputLaw& service() const { return queue_->service(); }
  double rate() const { return queue_->rate(); }
  double load() const { return queue_->load(); }
  bool is_cycle() const { return is_cycle_; }

  /// 1 / (1 - lambda H(-u)), over exp(load), in powers of u.
  Series repeats(const Series& fall) const {
    return 1 / (-fall.scaled(Wide::exp(load()) * rate())).with_constant(1);
  }

  /// H(-u) in powers of u.
  Series fall_series(std::size_t order) const {
    std::vector<Wide> terms{-std::expm1(-load()) / rate()};
    for (std::size_t k = 1; k <= order; ++k) {
      terms.push_back(queue_->fall_moment(k) / factorial(k));
      check_interrupt();
    }
    return Series(std::move(terms));
  }

 private:
  Wide mean_period() const { return Wide::exp(load()) * -std::expm1(-load()) / rate(); }

  Series expand(std::size_t order) const {
    const Series fall = fall_series(order - 1);
    const Series first = is_cycle_ ? 1 / Series::line(rate(), -1, order - 1) : fall;
    const Series tail = (first * repeats(fall)).scaled(Wide::exp(load()));
    std::vector<Wide> terms{1};
    terms.insert(terms.end(), tail.terms().begin(), tail.terms().end());
    return Series(std::move(terms));
  }

  /// With an infinite load the system may never be empty again.
  double never_ends() const {
    return load() < infinity ? 0 : (1 / (queue_->fall_moment(1) * rate() * rate())).value();
  }

  double typical_value() const override {
    const double mean = moment(1).value();
    return mean < 1e290 ? mean : 1 / rate();
  }

  /// The transform of the tail without its first terms. Infinite at a real s where it diverges.
  Complex tail_transform(Complex s, std::size_t skipped) const {
    const Transform fall = queue_->fall_transform(s);
    const Complex rest = queue_->idle() + rate() * fall.complement;
    if (s.imag() == 0 && !(rest.real() > 0 && (!is_cycle_ || s.real() > -rate()))) return infinity;
    const Complex first = is_cycle_ ? 1.0 / (s + rate()) : fall.value;
    return first * power(rate() * fall.value, skipped) / rest;
  }

  /// The second term has kinks where the service time has atoms, and bends at its other edges.
  bool knows_second_term() const { return !service().edges().empty() && !queue_->is_rough(); }

  Transform remainder(Complex s) const override {
    const Complex complement = s * tail_transform(s, knows_second_term() ? 2 : 1);
    return {-complement, complement};
  }

  Convolution second_term(double x) const {
    if (!knows_second_term()) return {};
    const std::vector<Piece>& fall = queue_->fall_pieces();
    if (!is_cycle_) return convolve_at(fall, fall, x);
    const auto& idle = idle_tail_.get([&] {
      const TimeFunction tail = [&](double t) { return std::exp(-rate() * t); };
      return fit(tail, octaves(4 / rate(), 700 / rate()), {});
    });
    return convolve_at(idle, fall, x);
  }

  double known_probability(double x, Side side) const override {
    const double second = rate() * second_term(x).value;
    if (side == Side::upper) return (is_cycle_ ? std::exp(-rate() * x) : queue_->fall(x)) + second;
    if (is_cycle_) return -std::expm1(-rate() * x) - second;
    const double arrived = -std::expm1(-rate() * service().integrated_sf(x, Side::lower));
    return service().probability_anywhere(x, Side::lower) - atom() +
           service().probability_anywhere(x, Side::upper) * arrived - second;
  }

  double known_density(double x) const override {
    const double second = rate() * second_term(x).slope;
    if (is_cycle_) return rate() * std::exp(-rate() * x) - second;
    const double tail = service().probability_anywhere(x, Side::upper);
    return queue_->probability(x) * (service().density_anywhere(x) + rate() * tail * tail) - second;
  }

 public:
  double density(double x) const override {
    if (x > 0) return InvertedTime::density(x);
    return is_cycle_ ? rate() * service().probability_anywhere(0, Side::lower)
                     : service().density_anywhere(0);
  }

 private:
  std::shared_ptr<const Emptiness> queue_;
  bool is_cycle_;
  SeriesMoments moments_;
  Lazy<std::vector<Piece>> idle_tail_;
};

/// With constant service the distribution is known in the time domain.
class ConstantBusyTime final : public BusyTime {
 public:
  using BusyTime::BusyTime;

  double probability(double x, Side side) const override {
    return tails().probability(x / service().mean(), side);
  }
  double density(double x) const override {
    return tails().density(x / service().mean()) / service().mean();
  }

  /// From the moments of the period less its first service, which do not cancel at a low load.
  Wide central_moment(std::size_t order) const override {
    if (is_cycle()) return BusyTime::central_moment(order);
    const Series rest = repeats(fall_series(order));
    const Series shift = Series::line(0, -rest[1], order);
    Series centring = 1;
    for (std::size_t k = order; k > 0; --k)
      centring = 1 + centring * shift * (1.0 / static_cast<double>(k));
    return (rest * centring)[order] * factorial(order);
  }

 private:
  double probability_against(double x, Side side, double /*target*/) const override {
    return probability(x, side);
  }
  double quantile_resolution() const override { return 0; }

  const ConstantService& tails() const {
    return tails_.get([&] { return ConstantService(load(), is_cycle()); });
  }

  Lazy<ConstantService> tails_;
};

}  // namespace

Time busy_time(std::shared_ptr<const Emptiness> emptiness, Stretch stretch) {
  if (emptiness->service().constant()) {
    return make<Time, ConstantBusyTime>(std::move(emptiness), stretch);
  }
  return make<Time, BusyTime>(std::move(emptiness), stretch);
}

}  // namespace qcore::detail
