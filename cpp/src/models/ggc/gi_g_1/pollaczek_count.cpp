#include "models/ggc/gi_g_1/pollaczek_count.hpp"

#include <numbers>

#include "models/ggc/gi_g_1/refinement.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "variables/summed_moment.hpp"

namespace qcore::detail::ggc {
namespace {

/// The variation of a logarithm that a polynomial on one panel follows.
constexpr double most_variation = 6;
/// The error of a chance, as a share of the integral of its integrand's modulus, as measured.
constexpr double chance_noise = 1e-13;

/// z times the transforms of the wait's tail and of a gap's age, and beside it that of a gap less
/// its least value.
std::optional<Spectrum::Level> sample_crowding(const PollaczekWait& wait, std::size_t index) {
  const Increment& step = wait.step();
  const double least_gap = step.gaps().support().low;
  // The tail is continued to negative times, which no age reaches, so that it has no jump at zero.
  const double slope = std::max(step.depth(), 1 / step.service().mean());
  const auto function = [&](Complex z) -> Spectrum::Sample {
    const Increment::Point point = step.at(z);
    const Complex tail = wait.on_line(point).complement / z - wait.delay() / (z - slope);
    const Complex turn = std::polar(1.0, -z.imag() * least_gap);
    return {-tail * point.gap.complement / step.gaps().mean(), point.gap.value * turn};
  };
  Spectrum::Plan plan = step.plan(sampling_tolerance(step.regularity().tolerance));
  plan.cost += wait.regularity().cost;
  return Spectrum(function, plan).level_or_complete(index);
}

class PollaczekCount final : public CountLaw {
 public:
  PollaczekCount(std::shared_ptr<const TailsOfNumber> chances, bool with_server)
      : chances_(std::move(chances)), with_server_(with_server) {}

  Extended moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    if (order > 1) return sum_of({0, 0, order});
    const Extended wait = chances_->wait().moment(1);  // Little's law
    return (wait + (with_server_ ? step().service().mean() : 0)) / step().gaps().mean();
  }
  Extended central_moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    return sum_of({moment(1).value(), 0, order});
  }
  double tail_index() const override { return chances_->wait().tail_index(); }

  double mass(double n) const override {
    return n == 0 ? probability(0, Side::lower)
                  : probability(n - 1, Side::upper) - probability(n, Side::upper);
  }

  double probability(double x, Side side) const override {
    const double ahead = std::floor(x) - (with_server_ ? 1 : 0);
    if (ahead < 0) {
      return (side == Side::lower ? step().drift() : step().service().mean()) /
             step().gaps().mean();
    }
    const Estimate tail = chances_->at(ahead);
    report_absolute_error(tail.error, step().regularity().tolerance,
                          "the integral for a count cancels");
    return side == Side::upper ? tail.value : 1 - tail.value;
  }

 private:
  const Increment& step() const { return chances_->wait().step(); }

  Extended sum_of(Power weight) const {
    ErrorReport report;
    Extended total;
    {
      const ErrorCapture capture(report);
      total = summed_moment(*this, quantile(0.5, Side::lower), weight, {});
    }
    report_relative_error(report.error, moment_tolerance(step().regularity().tolerance),
                          "it arises in summing the count's long tail");
    return total;
  }

  std::shared_ptr<const TailsOfNumber> chances_;
  bool with_server_;
};

}  // namespace

std::shared_ptr<const TailsOfNumber> TailsOfNumber::at_level(
    std::shared_ptr<const PollaczekWait> wait, std::size_t index) {
  std::optional<Spectrum::Level> level = sample_crowding(*wait, index);
  if (!level) return {};
  return std::make_shared<const TailsOfNumber>(std::move(wait), std::move(*level));
}

TailsOfNumber::TailsOfNumber(std::shared_ptr<const PollaczekWait> wait, Spectrum::Level level)
    : wait_(std::move(wait)),
      least_gap_(wait_->step().gaps().support().low),
      level_(std::move(level)) {}

/// Over one panel, with the integral of the modulus as the error. Filon's rule takes the phase of
/// the least gaps, and the panel is halved until it follows the power of the rest.
Estimate TailsOfNumber::integral(const SpectralPanel& panel, double n, double floor) const {
  const Interval& range = panel.interval;
  const double depth = wait_->step().depth();
  double height = 0;
  double largest = magnitude(panel.value[0]);
  double stride = 0;
  double variation = 0;
  for (std::size_t i = 1; i < GaussRule::size; ++i) {
    const double change = std::sqrt(std::norm(panel.factor[i] - panel.factor[i - 1]));
    height = std::max({height, std::norm(panel.factor[i]), std::norm(panel.factor[i - 1])});
    largest = std::max(largest, magnitude(panel.value[i]));
    stride = std::max(stride, change);
    variation += change;
  }
  height = std::sqrt(height);
  const double share = 2 * range.half_width() / std::hypot(depth, range.low);
  const double bound = largest * share * std::pow(std::min(height + stride / 2, 1.0), n);
  if (!(bound > floor)) return {};
  if (n * variation > most_variation * height && variation > 1000 * epsilon) {
    check_interrupt();
    const Estimate lower = integral(panel.half(false), n, floor);
    const Estimate upper = integral(panel.half(true), n, floor);
    return {lower.value + upper.value, lower.error + upper.error};
  }
  const ComplexRow weights = filon_weights(range, {0, -n * least_gap_});
  Estimate total;
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    const Complex gaps = power(panel.factor[i], static_cast<std::size_t>(n));
    const Complex term = weights[i] * panel.value[i] * gaps * reciprocal({-depth, range.node(i)});
    total = {total.value + term.real(), total.error + magnitude(term)};
  }
  return total;
}

Estimate TailsOfNumber::at(double n) const {
  const Increment& step = wait_->step();
  const double envelope =
      step.size() * std::pow(step.gaps().transform(step.depth()).value.real(), n);
  if (envelope < vanishing) return {};
  if (n > 1e15) return {0, 1};
  const double floor = envelope * sampling_tolerance(step.regularity().tolerance) / 1e5;
  Estimate total;
  for (const SpectralPanel& panel : std::span(level_.panels).subspan(step.depth() > 0 ? 0 : 1)) {
    const Estimate part = integral(panel, n, floor);
    total = {total.value + part.value, total.error + part.error};
  }
  const double least_noise = 10 * floor + (step.depth() > 0 ? 0 : factor_noise);
  const double noise = (chance_noise + n * epsilon) * total.error + least_noise;
  return {std::max(total.value * std::numbers::inv_pi, 0.0), noise};
}

std::shared_ptr<const CountLaw> pollaczek_count(std::shared_ptr<const TailsOfNumber> chances,
                                                bool with_server) {
  return std::make_shared<const PollaczekCount>(std::move(chances), with_server);
}

}  // namespace qcore::detail::ggc
