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
/// Moments ask for every chance up to about here, which then come in runs of up to `longest_run`.
constexpr double last_in_runs = 2048;
constexpr double longest_run = 64;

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
void TailsOfNumber::integrate(const SpectralPanel& panel, double first, double floor,
                              std::span<Estimate> totals) const {
  const double last = first + static_cast<double>(totals.size()) - 1;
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
  const double bound = largest * share * std::pow(std::min(height + stride / 2, 1.0), first);
  if (!(bound > floor)) return;
  if (last * variation > most_variation * height && variation > 1000 * epsilon) {
    check_interrupt();
    for (const bool upper : {false, true}) integrate(panel.half(upper), first, floor, totals);
    return;
  }
  std::vector<ComplexRow> weights(least_gap_ > 0 ? totals.size() : 1);
  for (std::size_t k = 0; k < weights.size(); ++k) {
    weights[k] = filon_weights(range, {0, -(first + static_cast<double>(k)) * least_gap_});
  }
  // With these loops the other way round, GCC 12 vectorizes the running products wrongly.
  for (std::size_t i = 0; i < GaussRule::size; ++i) {
    // Where the rest is negligible the factor is not resolved, and its polynomial may overshoot.
    const Complex factor = panel.factor[i] / std::max(std::sqrt(std::norm(panel.factor[i])), 1.0);
    Complex value = panel.value[i] * power(factor, static_cast<std::size_t>(first)) *
                    reciprocal({-depth, range.node(i)});
    for (std::size_t k = 0; k < totals.size(); ++k, value *= factor) {
      const Complex term = weights[least_gap_ > 0 ? k : 0][i] * value;
      totals[k] = {totals[k].value + term.real(), totals[k].error + magnitude(term)};
    }
  }
}

std::vector<Estimate> TailsOfNumber::run(double first, std::size_t count) const {
  const Increment& step = wait_->step();
  const double ratio = step.gaps().transform(step.depth()).value.real();
  const auto floor_at = [&](double n) {
    return step.size() * std::pow(ratio, n) * sampling_tolerance(step.regularity().tolerance) / 1e5;
  };
  std::vector<Estimate> totals(count);
  if (step.size() * std::pow(ratio, first) < vanishing) return totals;
  // A panel's bound falls at least as fast as the floor, so the first chance decides for all.
  for (const SpectralPanel& panel : std::span(level_.panels).subspan(step.depth() > 0 ? 0 : 1)) {
    integrate(panel, first, floor_at(first), totals);
  }
  for (std::size_t k = 0; k < count; ++k) {
    const double n = first + static_cast<double>(k);
    const double least_noise = 10 * floor_at(n) + (step.depth() > 0 ? 0 : factor_noise);
    totals[k] = {std::max(totals[k].value * std::numbers::inv_pi, 0.0),
                 (chance_noise + n * epsilon) * totals[k].error + least_noise};
  }
  return totals;
}

Estimate TailsOfNumber::at(double n) const {
  if (n > 1e15) {
    const Increment& step = wait_->step();
    return {0, std::pow(step.gaps().transform(step.depth()).value.real(), n) < vanishing ? 0. : 1.};
  }
  if (n < 2 || n >= last_in_runs) return run(n, 1)[0];
  const double length = std::min(std::exp2(std::floor(std::log2(n))), longest_run);
  const double first = length * std::floor(n / length);
  const auto& all = runs_.get(first, [&] { return run(first, static_cast<std::size_t>(length)); });
  return all[static_cast<std::size_t>(n - first)];
}

std::shared_ptr<const CountLaw> pollaczek_count(std::shared_ptr<const TailsOfNumber> chances,
                                                bool with_server) {
  return std::make_shared<const PollaczekCount>(std::move(chances), with_server);
}

}  // namespace qcore::detail::ggc
