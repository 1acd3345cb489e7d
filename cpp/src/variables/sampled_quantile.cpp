#include "variables/sampled_quantile.hpp"

#include <algorithm>
#include <cmath>

#include "variables/inverted_time.hpp"

namespace qcore::detail {
namespace {

/// The search usually takes four or five.
constexpr int most_secant_steps = 12;
/// A miss of this share of the level leaves one of about 1e-12 after the last step.
constexpr double last_miss = 1e-7;
/// Beyond these octaves, the squares in a sampler's complex quotients may leave a double's range.
constexpr int farthest_octave = 200;

/// 1 / s at a run of nodes of the line whose period is 1. On any other, they are times the period.
const NodeValues& unit_reciprocals(std::size_t first) {
  static const Cache<std::size_t, NodeValues> runs;
  return runs.get(first, [&] {
    const NodeRun nodes(octave_of(0.25), first);
    NodeValues made;
    for (std::size_t k = 0; k < first_terms; ++k) made.set(k, reciprocal(nodes[k]));
    return made;
  });
}

/// Whether a line serves this time. It still does a little past its octave, with more rounding.
bool serves(int octave, double t) {
  const double share = t * end_of_octave(-octave);
  return share > 0.5 && share < 1.4;
}

}  // namespace

SampledQuantiles::SampledQuantiles(std::shared_ptr<const TimeSampler> sampler,
                                   Regularity regularity)
    : sampler_(std::move(sampler)), regularity_(std::move(regularity)) {
  regularity_.cost = infinity;  // only short series are worth taking here
}

double SampledQuantiles::sample_run(int octave, std::size_t first, NodeValues& tails) const {
  const double noise = sampler_->complement(octave, first, tails);
  kernels().multiply_terms(BromwichLine::for_octave(octave).period, unit_reciprocals(first).data(),
                           nullptr, first_terms, tails.data());
  return noise;
}

double SampledQuantiles::sample(BromwichLine line, std::size_t first,
                                std::span<Complex> tails) const {
  const std::size_t end = first + tails.size();
  double noise = 0;
  for (std::size_t run = first - first % first_terms; run < end; run += first_terms) {
    NodeValues values;
    noise = std::max(noise, sample_run(octave_of(line.period / 4), run, values));
    for (std::size_t k = std::max(first, run); k < std::min(end, run + first_terms); ++k) {
      tails[k - first] = values[k - run];
    }
  }
  return noise;
}

Estimate SampledQuantiles::tail_at(double x, int octave, double allowed) const {
  if (regularity_.periods.empty()) {
    const FourierSeries& series = shortest_.get(octave, [&] {
      NodeValues tails;
      const double noise = sample_run(octave, 0, tails);
      return FourierSeries(BromwichLine::for_octave(octave), tails, noise);
    });
    if (const Estimate found = series.at(x); found.error <= allowed) return found;
  }
  const Inverter& inverter = *inverter_.get([&] {
    return std::make_unique<const Inverter>(
        Inverter::Sampler(std::bind_front(&SampledQuantiles::sample, this)), 1, regularity_,
        default_damping);
  });
  const auto tolerance = [allowed](double /*value*/) { return allowed; };
  return inverter.refine({octave, 0, 0, first_terms}, x, 0, tolerance).estimate;
}

bool SampledQuantiles::can_reach(double tail) {
  return tail_tolerance * std::min(tail, 1 - tail) > 4 * tail_rounding;
}

std::optional<double> SampledQuantiles::exceeded_with(double tail) const {
  const double level = std::min(tail, 1 - tail);
  const double allowed = std::min(inversion_tolerance, tail_tolerance * level) - tail_rounding;
  auto [x, decay_length] = sampler_->guess(tail);
  if (!(x > 0 && x < infinity && decay_length > 0)) return {};
  int octave = octave_of(x / 1.2);
  double last_x = 0;
  double last_log = 0;
  for (int step = 0; step < most_secant_steps; ++step) {
    if (!serves(octave, x)) octave = octave_of(x / 1.2);
    if (std::abs(octave) > farthest_octave) return {};
    const Estimate found = tail_at(x, octave, allowed);
    if (!(found.error <= allowed && found.value > allowed)) return {};
    const double log_ratio = std::log(found.value / tail);
    if (step > 0) decay_length = (x - last_x) / (last_log - log_ratio);
    if (!(decay_length > 0)) return {};
    last_x = std::exchange(x, std::clamp(x + decay_length * log_ratio, x / 2, 2 * x));
    last_log = log_ratio;
    if (step > 0 && std::abs(found.value - tail) <= last_miss * level) return x;
  }
  return {};
}

std::optional<double> InvertedTime::sampled_quantile(double p, Side side) const {
  const double tail = side == Side::upper ? p : 1 - p;
  if (!SampledQuantiles::can_reach(tail)) return {};
  const auto make = [&]() -> std::shared_ptr<const SampledQuantiles> {
    Regularity own = regularity();
    std::shared_ptr<const TimeSampler> samples = own.rough ? nullptr : sampler();
    if (!samples) return nullptr;
    return std::make_shared<const SampledQuantiles>(std::move(samples), std::move(own));
  };
  // A sweep asks each model once, and fresh memory for the nodes would cost more than they do.
  const auto search = has_given_quantile_.exchange(true) ? sampled_.get(make) : make();
  return search ? search->exceeded_with(tail) : std::nullopt;
}

}  // namespace qcore::detail
