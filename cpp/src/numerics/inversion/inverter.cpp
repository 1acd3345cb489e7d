#include "numerics/inversion/inverter.hpp"

#include <algorithm>
#include <cmath>

#include "qcore/threads.hpp"

namespace qcore::detail {
namespace {

/// Multiply-adds for one octave, about a fifth of a second, before a rough function is given up.
constexpr double work_budget = 3e8;
constexpr double smooth_allowance = 16;
constexpr std::size_t least_effort = 8 * first_terms;
constexpr std::size_t most_effort = 2048 * first_terms;
/// Values kept for one octave: 256 MB.
constexpr std::size_t memory_budget = std::size_t{1} << 24;
/// The series of a smooth function may take `extra_effort` times its terms, if the last doubling
/// divided its error by `fast_gain`, or if two such doublings would do. A jump in the third
/// derivative allows only half that gain. A rough function may if it would do at the rate of a
/// jump.
constexpr double fast_gain = 16;
constexpr std::size_t extra_effort = 4;
constexpr std::size_t nodes_per_task = 8;

/// The band-pass filter that judges a series begins near this share of its terms.
constexpr double judged_share = 0.6;
/// A period that is this many times shorter than the line's is lost in the rounding of t.
constexpr double widest_spacing = 1e13;
/// An error within this factor of the bound on rounding is taken to be rounding.
constexpr double noise_factor = 20;

/// In a period of fewer spans, the line lies so far right that each jump dwarfs the one before it.
constexpr double least_spans = 32;
/// Past this many spans, the phase of a harmonic is lost in rounding.
constexpr double most_spans = 0x1p40;
/// Harmonics that may be taken however short the series. Inputs on a lattice rarely need more.
constexpr std::size_t first_harmonics = 8;
constexpr std::size_t most_harmonics = 1 << 16;
/// The estimate from a few harmonics can be low by chance, so they aim at this share of the
/// tolerance. At the whole of it, one check in a thousand of the survey missed.
constexpr double harmonic_share = 0.1;
/// A looser promise ends a series where many resonances that are not sampled still count. With a
/// few measured times in a full buffer, the error then reached twelve times its estimate.
constexpr double loose_share = 0.05;
/// Three harmonics are usual, and each has twice the nodes of the series itself.
constexpr double usual_harmonic_cost = 7;

/// How many nodes of one line fit into the budgets of work and of memory.
double affordable_nodes(double cost, std::size_t components) {
  return std::min(work_budget / cost, memory_budget / static_cast<double>(components));
}

std::size_t affordable_terms(double cost, std::size_t components) {
  const double nodes = affordable_nodes(cost, components);
  std::size_t terms = least_effort;
  while (terms < most_effort && 2 * static_cast<double>(terms) <= nodes) terms *= 2;
  return terms;
}

Inverter::Sampler in_parallel(Inverter::Transforms transforms, std::size_t components) {
  return [transforms = std::move(transforms), components](BromwichLine line, std::size_t first,
                                                          std::span<Complex> values) {
    const std::size_t count = values.size() / components;
    Vector noise((count + nodes_per_task - 1) / nodes_per_task);
    parallel_for(noise.size(), [&](std::size_t task) {
      const std::size_t end = std::min((task + 1) * nodes_per_task, count);
      for (std::size_t k = task * nodes_per_task; k < end; ++k) {
        const std::span<Complex> out = values.subspan(k * components, components);
        noise[task] = std::max(noise[task], transforms(line.node(first + k), out));
      }
    });
    return noise.empty() ? 0 : std::ranges::max(noise);
  };
}

/// From the transform of a step function, that of a comb of pulses with its values as their
/// heights. This repeats from one harmonic to the next, so the nodes up to half the first suffice.
Inverter::Sampler as_comb(Inverter::Sampler steps, std::size_t components, double span) {
  return [steps = std::move(steps), components, span](BromwichLine line, std::size_t first,
                                                      std::span<Complex> values) {
    const double noise = steps(line, first, values);
    for (std::size_t k = 0; k * components < values.size(); ++k) {
      const Complex z = line.node(first + k) * span;
      const Complex factor = z * reciprocal(delay_transform(z).complement);
      for (Complex& value : values.subspan(k * components, components)) value *= factor;
    }
    return noise;
  };
}

}  // namespace

struct Inverter::Question {
  double t;
  std::size_t component;
  const Tolerance& tolerance;
  double share;  ///< of the tolerance, which an estimate of the error may reach

  [[nodiscard]] bool suffices(Estimate estimate) const {
    return estimate.error <= share * tolerance(estimate.value);
  }
};

/// A series of one length, and what is to follow it.
struct Inverter::Attempt {
  enum Verdict {
    done,  ///< it meets the tolerance, or its error is rounding
    too_short,
    spent,  ///< it misses the tolerance, and the budget allows no longer one
  };

  Refined result;    ///< with every error
  Estimate own;      ///< with the error that its own terms show
  Unseen unseen{};   ///< known only once the terms have converged or the budget is reached
  double noise = 0;  ///< the least error that rounding allows
  Verdict verdict = done;

  [[nodiscard]] bool has_converged(const Question& question) const {
    return question.suffices(own) || !(own.error > noise);
  }
  /// The series as a base for harmonics. What lies between them is missed beside each of them, but
  /// is faintest here.
  [[nodiscard]] Estimate base() const { return {own.value, 2 * (own.error + unseen.elsewhere)}; }
  [[nodiscard]] bool base_is_at_noise() const { return !(base().error > 2 * noise); }
  [[nodiscard]] bool lacks_only_harmonics(const Question& question) const {
    if (verdict == spent && unseen.at_harmonics > base().error) return true;
    return has_converged(question) &&
           (question.suffices({own.value, 2 * base().error}) || base_is_at_noise());
  }
};

Inverter::Inverter(Transforms transforms, std::size_t components, Regularity regularity,
                   double damping)
    : Inverter(in_parallel(std::move(transforms), components), components, std::move(regularity),
               damping) {}

Inverter::Inverter(Sampler sampler, std::size_t components, Regularity regularity, double damping)
    : sampler_(std::move(sampler)),
      components_(components),
      regularity_(std::move(regularity)),
      damping_(damping) {
  if (regularity_.lattice) regularity_.merge({.periods = {regularity_.lattice->span}, .cost = 0});
  const std::optional<double> span = regularity_.span();
  if (!span) return;
  lattice_ = Lattice{*span};
  unit_ = std::ldexp(*span, -std::ilogb(*span));
  if (regularity_.is_step_function) sampler_ = as_comb(std::move(sampler_), components_, *span);
}

BromwichLine Inverter::line_of(const Key& key) const {
  const double period = unit_ * BromwichLine::for_octave(key.octave).period;
  return {key.shift + damping_ / period, period};
}

Inverter::Key Inverter::first_key(double t, double shift) const {
  if (lattice_ && regularity_.is_step_function && t < most_spans * lattice_->span) {
    t = std::max(lattice_->steps_in(t).whole, 1.0) * lattice_->span;
  } else if (lattice_ && shift == 0 && t > lattice_->span / 2) {
    t = std::clamp(least_spans / 4 * lattice_->span, t, 4 * t);
  }
  return {octave_of(t / unit_), shift, 0, first_terms};
}

std::size_t Inverter::spans_of(const Key& key) const {
  const double spans = lattice_ ? line_of(key).period / lattice_->span : 0;
  return spans >= 2 && spans <= most_spans ? static_cast<std::size_t>(spans) : 0;
}

std::size_t Inverter::most_terms(const Key& key) const {
  const double sure_cost = regularity_.cost / smooth_allowance;
  if (!regularity_.rough) return affordable_terms(sure_cost, components_);
  // Terms are sure to pay if they can reach halfway to the first harmonic.
  const std::size_t gapless = spans_of(key) / 2;
  const double nodes =
      static_cast<double>(gapless) * (regularity_.is_step_function ? 1 : usual_harmonic_cost);
  return std::max(affordable_terms(regularity_.cost, components_),
                  nodes <= affordable_nodes(sure_cost, components_) ? gapless : 0);
}

/// `excess` is the error over the tolerance, and `gain` the factor by which it last fell.
bool Inverter::may_overspend(const Key& key, double excess, double gain) const {
  if (key.terms >= extra_effort * most_terms(key) || 2 * key.terms * components_ > memory_budget)
    return false;
  if (regularity_.rough) return excess > 0.5 && excess < extra_effort;
  return gain > fast_gain || excess < fast_gain * fast_gain;
}

const Inverter::Nodes& Inverter::nodes(const Key& key) const {
  return nodes_.get(key, [&] {
    Nodes made{line_of(key), std::vector<Complex>(key.terms * components_), 0,
               std::vector<Lazy<FourierSeries>>(components_)};
    std::size_t known = 0;
    if (key.terms > first_terms) {
      known = key.terms / 2;
      const Nodes& half = nodes({key.octave, key.shift, key.first, known});
      std::ranges::copy(half.values, made.values.begin());
      made.noise = half.noise;
    }
    const std::span<Complex> fresh = std::span(made.values).subspan(known * components_);
    made.noise = std::max(made.noise, sampler_(made.line, key.first + known, fresh));
    return made;
  });
}

const FourierSeries& Inverter::series_of(const Key& key, std::size_t component) const {
  const Nodes& known = nodes(key);
  return known.series[component].get([&] {
    return FourierSeries(known.line, &known.values[component], key.terms, components_, known.noise);
  });
}

const Vector& Inverter::periods_on(double shift) const {
  if (shift >= 0 || !regularity_.tilted_periods) return regularity_.periods;
  return periods_.get(shift, [&] {
    Regularity all{.periods = regularity_.periods};
    all.merge({.periods = regularity_.tilted_periods(shift)});
    return all.periods;
  });
}

Inverter::Unseen Inverter::unseen_oscillation(const Key& key, std::size_t component,
                                              double t) const {
  const auto terms = static_cast<double>(key.terms);
  const auto spans = static_cast<double>(spans_of(key));
  Unseen unseen;
  for (const double period : periods_on(key.shift)) {
    const double spacing = line_of(key).period / period;  // in terms
    // Below this the band-pass always holds a harmonic; above, the period is lost in rounding t.
    if (spacing < 0.2 * terms || spacing > widest_spacing) continue;
    double node =
        spacing * std::ceil(judged_share * terms / spacing);  // the first that is not passed
    const double distance = spans > 0 ? std::abs(std::remainder(node, spans)) : node;
    const bool at_harmonic = distance < judged_share * terms;
    if (lattice_ && regularity_.is_step_function) {
      if (at_harmonic || spans == 0) continue;
      node = distance;
    }
    const std::size_t from = static_cast<std::size_t>(node) - first_terms / 2;
    const Nodes& around = nodes({key.octave, key.shift, from, first_terms});
    // A sawtooth is pi / 2 times as high as its first harmonic. Twice that allows for the others.
    (at_harmonic ? unseen.at_harmonics : unseen.elsewhere) +=
        3 * oscillation_at(around.line, &around.values[component], components_, t);
  }
  return unseen;
}

const Harmonics& Inverter::harmonics(Key key) const {
  const std::size_t spans = spans_of(key);
  const std::size_t reach = std::min(key.terms, spans / 2);
  key.terms = std::max(reach, first_terms);
  return *harmonics_.get(key, [&] {
    const Nodes& known = nodes(key);
    return std::make_unique<Harmonics>(
        sampler_, Harmonics::Layout{known.line, spans, reach, components_, known.noise},
        known.values);
  });
}

/// Until the series itself is spent, or has nothing more to gain, the harmonics may cost only a few
/// times as much.
double Inverter::harmonic_nodes(const Key& key, bool is_settled) const {
  if (key.terms >= most_terms(key)) {
    return affordable_nodes(regularity_.cost / smooth_allowance, components_);
  }
  const double few_series = 8 * static_cast<double>(key.terms);
  return is_settled ? std::max(few_series, affordable_nodes(regularity_.cost, components_))
                    : few_series;
}

/// Whether the terms reach halfway to the first harmonic, so that no frequency lies between them.
bool Inverter::is_gapless(const Key& key) const { return 2 * key.terms >= spans_of(key); }

/// The sum that the harmonics are added to. That is `base`, unless the terms are gapless.
Estimate Inverter::on_lattice(const Key& key, const Question& question, Estimate base) const {
  const Steps time = lattice_->steps_in(question.t);
  if (is_gapless(key)) base = harmonics(key).base(time, question.component);
  // A jump that is off its point by a share of the span leaks about that share of its height.
  const double deviation = regularity_.lattice->deviation;
  if (deviation > 4 * Lattice::least_deviation) base.error += deviation * time.whole;
  return base;
}

Inverter::Refined Inverter::with_harmonics(const Key& key, const Question& question,
                                           Estimate series, bool is_settled) const {
  const std::size_t spans = spans_of(key);
  const std::size_t component = question.component;
  const Tolerance& tolerance = question.tolerance;
  const Steps time = lattice_->steps_in(question.t);
  const Harmonics& sums = harmonics(key);
  const Estimate base = on_lattice(key, question, series);
  // A smooth input's own peaks may lie many harmonics out.
  const double finest = std::ranges::min(regularity_.periods);
  const double least = finest < lattice_->span / 1.5 ? 2 * lattice_->span / finest : 1;
  const std::size_t width = padded(std::min(2 * key.terms, spans) + 1);
  const std::size_t most = std::clamp(
      static_cast<std::size_t>(harmonic_nodes(key, is_settled)) / width,
      width * components_ > memory_budget / first_harmonics ? std::size_t{3} : first_harmonics,
      most_harmonics);
  if (least > static_cast<double>(most)) return {{base.value, infinity}, false, key.terms};
  // Beside a jump the base is far from the value, and so is the tolerance that it suggests.
  const auto within = [&](double allowed) {
    return sums.rest({time, component, regularity_.density == component,
                      static_cast<std::size_t>(least), most,
                      harmonic_share * std::max(allowed - base.error, allowed / 2)});
  };
  Harmonics::Sum rest = within(tolerance(base.value));
  if (const double allowed = tolerance(base.value + rest.value);
      base.error + rest.error > allowed && allowed < tolerance(base.value)) {
    rest = within(allowed / 2);
  }
  return {{base.value + rest.value, base.error + rest.error},
          is_gapless(key) && rest.at_noise,
          key.terms};
}

/// `last_error` is the own error of the series of half the length, or 0.
Inverter::Attempt Inverter::attempt(const Key& key, const Question& question,
                                    double last_error) const {
  const FourierSeries& series = series_of(key, question.component);
  const Estimate own = series.at(question.t);
  Attempt made{.result = {own, false, key.terms}, .own = own};
  if (periods_on(key.shift).empty() && own.error > 0 && question.suffices(own)) return made;

  made.noise = noise_factor * series.rounding_error(question.t);
  const bool is_at_budget = key.terms >= most_terms(key);
  if (made.has_converged(question) || is_at_budget) {
    made.unseen = unseen_oscillation(key, question.component, question.t);
  }
  const double off_lattice = own.error + made.unseen.elsewhere;
  const double error = off_lattice + made.unseen.at_harmonics;
  made.result = {{own.value, error}, !(error > made.noise), key.terms};
  if (question.suffices(made.result.estimate) || made.result.at_noise) return made;

  const double excess = (spans_of(key) > 0 ? off_lattice : error) / question.tolerance(own.value);
  const bool is_spent = is_at_budget && !may_overspend(key, excess, last_error / error);
  made.verdict = is_spent ? Attempt::spent : Attempt::too_short;
  return made;
}

/// With no lattice there is only the series.
Inverter::Refined Inverter::by_series(Key key, const Question& question) const {
  for (double last_error = 0;; key.terms *= 2) {
    const Attempt made = attempt(key, question, last_error);
    if (made.verdict != Attempt::too_short) return made.result;
    last_error = made.own.error;
  }
}

/// A step function's comb has a periodic transform, so a gapless series is exact.
Inverter::Refined Inverter::by_comb(Key key, Question question) const {
  question.t = lattice_->steps_in(question.t).whole * lattice_->span;
  for (double last_error = 0; !is_gapless(key); key.terms *= 2) {
    const Attempt made = attempt(key, question, last_error);
    if (made.verdict != Attempt::too_short) return made.result;
    last_error = made.own.error;
  }
  return {on_lattice(key, question, {}), true, key.terms};
}

/// Jumps and kinks on a lattice show only near its harmonics. Those are added to the series once
/// it has converged between them, and the better of the two sums is kept.
Inverter::Refined Inverter::by_harmonics(Key key, const Question& question) const {
  std::optional<Refined> best;
  for (double last_error = 0;; key.terms *= 2) {
    const Attempt made = attempt(key, question, last_error);
    if (made.verdict == Attempt::done) return made.result;
    last_error = made.own.error;
    bool may_stop = made.verdict == Attempt::spent;
    if (is_gapless(key) || made.lacks_only_harmonics(question)) {
      const bool is_settled = !is_gapless(key) && made.base_is_at_noise();
      const Refined found = with_harmonics(key, question, made.base(), is_settled);
      if (!best || found.estimate.error < best->estimate.error) best = found;
      may_stop = may_stop || question.suffices(found.estimate) || found.at_noise || is_settled;
    }
    if (may_stop && best && best->estimate.error < made.result.estimate.error) return *best;
    if (made.verdict == Attempt::spent) return made.result;
  }
}

Inverter::Refined Inverter::refine(const Key& first, double t, std::size_t component,
                                   const Tolerance& tolerance) const {
  const bool is_loose =
      regularity_.tolerance > inversion_tolerance && regularity_.resonates_strongly;
  const Question question{t, component, tolerance, is_loose ? loose_share : 1};
  if (spans_of(first) == 0) return by_series(first, question);
  return regularity_.is_step_function ? by_comb(first, question) : by_harmonics(first, question);
}

Estimate Inverter::at(double t, std::size_t component, const Tolerance& tolerance,
                      double shift) const {
  return refine(first_key(t, shift), t, component, tolerance).estimate;
}

Estimate Inverter::shortest_series(double t, std::size_t component) const {
  if (regularity_.rough || lattice_ || !regularity_.periods.empty()) return {0, infinity};
  return series_of({octave_of(t), 0, 0, first_terms}, component).at(t);
}

Estimate Inverter::through_noise(double t, std::size_t component, const Tolerance& tolerance,
                                 const Tolerance& enough) const {
  const Key key = first_key(t, 0);
  Refined best = refine(key, t, component, tolerance);
  const int own = octave_of(t / unit_);
  for (int later = key.octave - own + 1; later <= 2; ++later) {
    // Harmonics may stop within a factor of a hundred of their noise.
    const double excess = best.estimate.error / enough(best.estimate.value);
    if (excess <= 1 || !(best.at_noise || (lattice_ && excess < 100))) break;
    const Refined next =
        refine({own + later, 0, 0, 2 * first_terms << later}, t, component, enough);
    if (!(next.estimate.error < best.estimate.error)) break;
    best = next;
  }
  return best.estimate;
}

}  // namespace qcore::detail
