// The busy period and the busy cycle of the M/G/∞ queue.
//
// Each has a tail with the transform F / (1 - lambda H), which is the sum of f, lambda f * h,
// lambda^2 f * h * h and so on. For the period f is h, and for the cycle it is exp(-lambda t).
// Every term is smoother than the one before, so the first few are taken in the time domain
// and only the rest is inverted.

#include "models/mginf/busy_period.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/rounded_time.hpp"
#include "models/mginf/constant_service.hpp"
#include "numerics/quadrature/piecewise_convolution.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {
namespace {

/// The table of h * h is made only up to these sizes, since its cost grows with their squares.
constexpr std::size_t most_edges_to_pair = 12;
constexpr std::size_t most_pieces_to_pair = 100;

/// The first terms of h + lambda h * h + ..., as many as are worth having in the time domain.
struct Kernel {
  std::size_t terms = 0;
  std::vector<Piece> pieces{};
};

bool has_jump(const std::vector<Piece>& pieces) {
  const double size = 1e-9 * pieces.front().at_high();
  const auto jumps = [&](const Piece& a, const Piece& b) {
    return a.at_high() - b.at_low() > size;
  };
  return pieces.back().at_high() > size ||
         std::ranges::adjacent_find(pieces, jumps) != pieces.end();
}

/// An edge of the service time needs one term. An atom needs two, or the density keeps its kinks.
Kernel kernel_of(const Emptiness& queue) {
  const std::span<const double> edges = queue.service().edges();
  if (edges.empty()) return {};
  const std::vector<Piece>& fall = queue.fall_pieces();
  if (edges.size() > most_edges_to_pair || fall.size() > most_pieces_to_pair || !has_jump(fall)) {
    return {1, fall};
  }
  Vector cuts{0, 2 * fall.back().high()};
  for (const Piece& piece : fall) cuts.push_back(piece.high());
  for (const double a : edges) {
    for (const double b : edges) cuts.push_back(std::min(a + b, cuts[1]));
  }
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  const auto two_terms = [&](double t) {
    check_interrupt();
    return queue.fall(t) + queue.rate() * convolve_at(fall, fall, t).value;
  };
  return {2, fit(two_terms, cuts, {.negligible = [](Interval /*interval*/) { return 1e-14; }})};
}

class BusyTime : public InvertedTime {
 public:
  BusyTime(std::shared_ptr<const Emptiness> emptiness, Stretch stretch)
      : queue_(std::move(emptiness)), is_cycle_(stretch == Stretch::cycle) {}

  Support support() const override { return {service().support().low, infinity}; }
  double tail_index() const override { return service().tail_index(); }

  Extended moment(std::size_t order) const override {
    if (order == 1) return is_cycle_ ? Extended::exp(load()) / rate() : mean_period();
    return moments_.get(order, tail_index(), [&](std::size_t length) { return expand(length); });
  }

  Transform transform(Complex s) const override {
    const Complex complement = s == 0.0 ? never_ends() : s * tail_transform(s, 0);
    return {1.0 - complement, complement};
  }

  double density(double x) const override {
    if (x > 0) return InvertedTime::density(x);
    return is_cycle_ ? rate() * service().probability_anywhere(0, Side::lower)
                     : service().density_anywhere(0);
  }

  double atom() const override {
    return is_cycle_ ? 0 : service().probability_anywhere(0, Side::lower);
  }

  Regularity regularity() const override {
    Regularity own = service().regularity();
    // One value of the transform integrates over a few dozen octaves, and the edges among them.
    const std::size_t panels =
        std::min(queue_->fall_pieces().size(), 40 + service().edges().size());
    own.cost = 300 * static_cast<double>(panels);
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
    return 1 / (-fall.scaled(Extended::exp(load()) * rate())).with_constant(1);
  }

  /// H(-u) in powers of u.
  Series fall_series(std::size_t order) const {
    std::vector<Extended> terms{-std::expm1(-load()) / rate()};
    for (std::size_t k = 1; k <= order; ++k) {
      terms.push_back(queue_->fall_moment(k) / factorial(k));
      check_interrupt();
    }
    return Series(std::move(terms));
  }

 private:
  Extended mean_period() const { return Extended::exp(load()) * -std::expm1(-load()) / rate(); }

  Series expand(std::size_t order) const {
    const Series fall = fall_series(order - 1);
    const Series first = is_cycle_ ? 1 / Series::line(rate(), -1, order - 1) : fall;
    const Series tail = (first * repeats(fall)).scaled(Extended::exp(load()));
    std::vector<Extended> terms{1};
    terms.insert(terms.end(), tail.terms().begin(), tail.terms().end());
    return Series(std::move(terms));
  }

  /// With an infinite load the system may never be empty again.
  double never_ends() const {
    return load() < infinity ? 0 : (1 / (queue_->fall_moment(1) * rate() * rate())).value();
  }

  /// The scale on which the density changes. At a high load the mean is vastly greater.
  double typical_value() const override { return queue_->time_scale(); }

  double probability_against(double x, Side side, double target) const override {
    if (x == 0 && !is_cycle_) return service().probability_anywhere(0, side);
    // If the mean overflows, the tail is level long before its transform underflows.
    if (load() < infinity && std::isinf(mean_period().value()))
      x = std::min(x, 1e200 * typical_value());
    return InvertedTime::probability_against(x, side, target);
  }

  bool remainder_is_direct() const override { return true; }

  /// The transform of the tail without its first terms. Infinite at a real s where it diverges.
  Complex tail_transform(Complex s, std::size_t skipped) const {
    const Transform fall = queue_->fall_transform(s);
    const Complex rest = queue_->idle() + rate() * fall.complement;
    if (s.imag() == 0 && !(rest.real() > 0 && (!is_cycle_ || s.real() > -rate()))) return infinity;
    const Complex first = is_cycle_ ? 1.0 / (s + rate()) : fall.value;
    return first * power(rate() * fall.value, skipped) / rest;
  }

  Transform remainder(Complex s) const override {
    const Complex complement = s * tail_transform(s, 1 + kernel().terms);
    return {-complement, complement};
  }

  const Kernel& kernel() const {
    return kernel_.get([&] { return kernel_of(*queue_); });
  }

  /// The known terms after the first, over lambda.
  Convolution later_terms(double x) const {
    if (kernel().terms == 0) return {};
    if (!is_cycle_) return convolve_at(queue_->fall_pieces(), kernel().pieces, x);
    const auto& idle = idle_tail_.get([&] {
      const auto tail = [&](double t) { return std::exp(-rate() * t); };
      return fit(tail, octaves(std::min(4 / rate(), 1e307), std::min(700 / rate(), 1e307)), {});
    });
    return convolve_at(idle, kernel().pieces, x);
  }

  /// What smoothing h took from the slope of the second term: each factor meets the other's jump at
  /// 0.
  double smoothed_slope(double x) const {
    const std::vector<Piece>& fall = queue_->fall_pieces();
    if (!queue_->is_rough() || x >= fall.back().high()) return 0;
    return (is_cycle_ ? 1 : 2 * queue_->fall(0)) * (queue_->fall(x) - fall[locate(fall, x)](x));
  }

  double known_probability(double x, Side side) const override {
    const double later = rate() * later_terms(x).value;
    if (side == Side::upper) return (is_cycle_ ? std::exp(-rate() * x) : queue_->fall(x)) + later;
    if (is_cycle_) return -std::expm1(-rate() * x) - later;
    const double arrived = -std::expm1(-rate() * service().integrated_sf(x, Side::lower));
    return service().probability_anywhere(x, Side::lower) - atom() +
           service().probability_anywhere(x, Side::upper) * arrived - later;
  }

  double known_density(double x) const override {
    const double later = rate() * (later_terms(x).slope + smoothed_slope(x));
    if (is_cycle_) return rate() * std::exp(-rate() * x) - later;
    const double tail = service().probability_anywhere(x, Side::upper);
    return queue_->probability(x) * (service().density_anywhere(x) + rate() * tail * tail) - later;
  }

  std::shared_ptr<const Emptiness> queue_;
  bool is_cycle_;
  SeriesMoments moments_;
  Lazy<Kernel> kernel_;
  Lazy<std::vector<Piece>> idle_tail_;
};

/// With constant service the distribution is known in the time domain.
class ConstantBusyTime final : public BusyTime {
 public:
  using BusyTime::BusyTime;

  double density(double x) const override {
    return tails().density(x / service().mean()) / service().mean();
  }

  /// From the moments of the period less its first service, which do not cancel at a low load.
  Extended central_moment(std::size_t order) const override {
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
    return tails().probability(x / service().mean(), side);
  }
  double quantile_resolution() const override { return 0; }

  const ConstantService& tails() const {
    return tails_.get([&] { return ConstantService(load(), is_cycle()); });
  }

  Lazy<ConstantService> tails_;
};

Time unrounded_busy_time(std::shared_ptr<const Emptiness> emptiness, Stretch stretch) {
  if (emptiness->service().constant()) {
    return make<Time, ConstantBusyTime>(std::move(emptiness), stretch);
  }
  return make<Time, BusyTime>(std::move(emptiness), stretch);
}

}  // namespace

Time busy_time(std::shared_ptr<const Emptiness> emptiness, Stretch stretch) {
  const auto solve = [rate = emptiness->rate(), stretch](const InputLaws& laws) {
    return unrounded_busy_time(
        std::make_shared<const Emptiness>(rate, Access::wrap<Distribution>(laws[0])), stretch);
  };
  InputLaws inputs{{emptiness, &emptiness->service()}};
  return rounded_time(unrounded_busy_time(std::move(emptiness), stretch), std::move(inputs), solve);
}

}  // namespace qcore::detail
