// Fits of phases in series, entered at any of them. Every acyclic phase-type law has that form
// (Cumani, "On the canonical representation of homogeneous Markov processes modelling failure-time
// distributions"). The shape is judged by the transform, since that is what a queue sees.

#include <array>

#include "distributions/input_law.hpp"
#include "distributions/phase_representation.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/solve/least_squares.hpp"
#include "qcore/threads.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

// Under 16 arrival states, three phases allow 14 servers within an order of 2000, and five allow 4.
constexpr std::size_t usual_phases = 3;
constexpr std::size_t most_usual_phases = 5;
/// Up to this many, a fit that runs until it converges takes under a second.
constexpr std::size_t many_phases = 30;

/// Phases in series, with a mean of 1.
struct PhasesInSeries {
  /// From the logarithms of the rates, and then of the weights of the entries. An entry after the
  /// last phase is an atom at zero.
  explicit PhasesInSeries(const Vector& point) {
    const std::size_t size = point.size() / 2;
    for (std::size_t i = 0; i < point.size(); ++i) {
      (i < size ? rates : entries).push_back(std::exp(point[i]));
    }
    const double total = sum(entries);
    for (double& entry : entries) entry /= total;
    const double mean = moments()[0];
    for (double& rate : rates) rate *= mean;
  }

  /// E[T^k] / k! for k = 1, 2, 3.
  [[nodiscard]] std::array<double, 3> moments() const {
    std::array<double, 3> from_here{};
    std::array<double, 3> total{};
    for (std::size_t i = rates.size(); i-- > 0;) {
      for (std::size_t k = 0; k < 3; ++k) {
        from_here[k] += (k == 0 ? 1 : from_here[k - 1]) / rates[i];
        total[k] += entries[i] * from_here[k];
      }
    }
    return total;
  }

  /// E[1 - exp(-sT)] and E[exp(-sT) - 1 + sT].
  [[nodiscard]] std::pair<Complex, Complex> transforms(Complex s) const {
    Complex complement;
    Complex remainder;
    std::pair<Complex, Complex> total;
    for (std::size_t i = rates.size(); i-- > 0;) {
      complement = (s + rates[i] * complement) / (s + rates[i]);
      remainder += s * complement / rates[i];
      total.first += entries[i] * complement;
      total.second += entries[i] * remainder;
    }
    return total;
  }

  [[nodiscard]] PhaseType with_mean(double mean) const {
    const std::size_t size = rates.size();
    std::vector<Vector> generator(size, Vector(size));
    for (std::size_t i = 0; i < size; ++i) {
      generator[i][i] = -rates[i] / mean;
      if (i + 1 < size) generator[i][i + 1] = rates[i] / mean;
    }
    return {Vector(entries.begin(), entries.begin() + std::ssize(rates)), generator};
  }

  Vector rates;
  Vector entries;
};

/// The law to be fitted, in units of its mean.
class FitTarget {
 public:
  explicit FitTarget(const InputLaw& law)
      : has_atom_(law.probability_anywhere(0, Side::lower) > 0) {
    const double mean = check_positive("the mean of the law to fit", law.mean());
    Extended scale = mean;
    for (std::size_t order = 2; order <= 3; ++order) {
      scale *= mean * static_cast<double>(order);
      const double moment = (law.moment(order) / scale).value();
      if (moment < infinity) moments_.push_back(moment);
    }
    // Half octaves from 1000 means down to a thirtieth of one. Near the imaginary axis the
    // transform resolves detail, and a little way off it the rounding of samples has faded.
    for (int k = -20; k <= 10; ++k) {
      const Complex s = std::polar(std::exp2(k / 2.0), 1.3);
      values_.push_back({s, law.transform(s / mean).complement, law.transform_remainder(s / mean)});
    }
  }

  [[nodiscard]] bool has_atom() const { return has_atom_; }
  /// E[T^k] / k! for k = 2 and 3, as far as they are finite.
  [[nodiscard]] const Vector& moments() const { return moments_; }

  /// The relative errors of the first `count` of `moments`, times `weight`.
  [[nodiscard]] Vector moment_errors(const PhasesInSeries& fit, std::size_t count,
                                     double weight) const {
    const std::array<double, 3> fitted = fit.moments();
    Vector errors(count);
    for (std::size_t k = 0; k < count; ++k)
      errors[k] = weight * std::log(fitted[k + 1] / moments_[k]);
    return errors;
  }

  /// The transform's error shows the body of the law. The remainder's relative error is about that
  /// of the transform of the wait's tail, by Pollaczek and Khinchine's formula, and counts more.
  void add_shape_errors(const PhasesInSeries& fit, Vector& errors) const {
    for (const Value& value : values_) {
      const auto [complement, remainder] = fit.transforms(value.s);
      const Complex body = (complement - value.complement) / 4.0;
      const Complex tail = std::log(remainder / value.remainder);
      errors.insert(errors.end(), {body.real(), body.imag(), tail.real(), tail.imag()});
    }
  }

 private:
  struct Value {
    Complex s;
    Complex complement;
    Complex remainder;
  };

  bool has_atom_;
  Vector moments_;
  std::vector<Value> values_;
};

/// Laws from Erlang's to widely spread ones. The last are an Erlang law after a rare slow phase,
/// which reaches the extremes of the third moment (Bobbio, Horvath and Telek, "Matching three
/// moments with minimal acyclic phase type distributions").
std::vector<Vector> starting_series(std::size_t phases, bool has_atom) {
  std::vector<Vector> starts;
  const auto add = [&](const auto& log_rate, const auto& log_weight) {
    Vector& point = starts.emplace_back(2 * phases + (has_atom ? 1 : 0));
    for (std::size_t i = 0; i < phases; ++i) {
      point[i] = log_rate(static_cast<double>(i));
      point[phases + i] = log_weight(static_cast<double>(i));
    }
    if (has_atom) point.back() = std::ranges::max(std::span(point).subspan(phases, phases)) - 2;
  };
  const auto size = static_cast<double>(phases);
  for (const double spread : {0.5, 4.0, 10.0}) {
    for (const double tilt : {-3.0, 0.0, 1.5 * spread}) {
      add([&](double i) { return spread * i / size; },
          [&](double i) { return tilt * i / (tilt < 0 ? 1 : size); });
    }
  }
  for (const double rarity : {1.0, 6.0}) {
    add([&](double i) { return i == 0 ? -rarity / 3 : std::log(size); },
        [&](double i) { return i == 0   ? -rarity
                               : i == 1 ? 0
                                        : -6.0; });
  }
  return starts;
}

/// The same law with more phases, before the others, that are hardly ever entered.
Vector padded_series(const PhasesInSeries& fit, std::size_t phases) {
  constexpr double log_rarely = -25;  // too rare to change the fit, and within a few steps' reach
  const std::size_t added = phases - fit.rates.size();
  Vector point(added, std::log(std::ranges::max(fit.rates)));
  for (const double rate : fit.rates) point.push_back(std::log(rate));
  point.insert(point.end(), added, log_rarely);
  for (const double entry : fit.entries) point.push_back(std::max(std::log(entry), log_rarely));
  return point;
}

/// Erlang's law has the least variance of all with its phases (Aldous and Shepp).
bool is_too_regular(const FitTarget& target, std::size_t phases) {
  const double least = (1 + 1 / static_cast<double>(phases)) / 2;
  return phases == 1 || (!target.moments().empty() && target.moments()[0] <= least * (1 + 1e-12));
}

/// The best shape that keeps the first `count` of the target's moments, if any start leads to one.
std::optional<PhasesInSeries> keeping_moments(const FitTarget& target, std::size_t phases,
                                              std::size_t count) {
  const auto errors = [&](double weight, bool with_shape) -> ResidualFunction {
    return [&target, count, weight, with_shape](const Vector& point) {
      const PhasesInSeries fit(point);
      Residuals residuals{target.moment_errors(fit, count, weight)};
      if (with_shape) target.add_shape_errors(fit, residuals.values);
      return residuals;
    };
  };
  // A step costs the square of the phases. With many, a fit of fewer is a start, and saves steps.
  const int steps = phases <= many_phases ? 60 : 15;
  std::vector<Vector> starts = starting_series(phases, target.has_atom());
  const std::size_t fewer = std::max(many_phases, 2 * phases / 3);
  if (phases > many_phases && !is_too_regular(target, fewer)) {
    if (const auto fit = keeping_moments(target, fewer, count)) {
      starts.push_back(padded_series(*fit, phases));
    }
  }
  std::vector<LeastSquares> ends(starts.size());
  parallel_for(starts.size(), [&](std::size_t k) {
    Vector point = starts[k];
    for (const double weight : {1.0, 30.0}) {
      point = least_squares(errors(weight, true), point, steps, 1e-3).point;
    }
    const LeastSquares exact = least_squares(errors(1, false), point, 300, 1e-4);
    const bool is_kept = exact.cost < recursion_tolerance * recursion_tolerance;
    ends[k] = {exact.point, is_kept ? squared_norm(errors(0, true)(exact.point).values) : infinity};
  });
  const LeastSquares& best = *std::ranges::min_element(ends, {}, &LeastSquares::cost);
  return best.cost < infinity ? std::optional(PhasesInSeries(best.point)) : std::nullopt;
}

PhasesInSeries erlang_series(std::size_t phases) {
  Vector point(2 * phases);
  std::fill(point.begin() + static_cast<std::ptrdiff_t>(phases) + 1, point.end(), -infinity);
  return PhasesInSeries(point);
}

/// The fewest phases in the range that keep as many moments as any in it can.
PhasesInSeries best_series(const FitTarget& target, std::size_t fewest, std::size_t most) {
  for (std::size_t count = target.moments().size() + 1; count-- > 0;) {
    for (std::size_t phases = fewest; phases <= most; ++phases) {
      if (is_too_regular(target, phases)) continue;
      if (auto fit = keeping_moments(target, phases, count)) return *std::move(fit);
    }
  }
  return erlang_series(most);
}

/// Waits in heavy traffic grow with the variance, so a fit that loses it misleads.
void check_variance(const FitTarget& target, const PhasesInSeries& fit) {
  const auto squared_cv = [](double half_moment) { return std::max(2 * half_moment - 1, 0.0); };
  const double own = target.moments().empty() ? infinity : squared_cv(target.moments()[0]);
  const double fitted = squared_cv(fit.moments()[1]);
  report_relative_error(
      std::max(fitted / own, own / fitted) - 1, quadrature_tolerance,
      fitted > own ? "the fit's variance is too large by this relative error, so it overstates "
                     "waits; give phases, of which 1 / cv^2 keep the variance, or use simulate"
                   : "the fit's variance is too small by this relative error, so it understates "
                     "waits; give phases to accept that, or use simulate");
}

std::vector<Vector> generator_of(const AbsorbingChain& chain) {
  std::vector<Vector> generator;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const auto moves = std::span(chain.moves).subspan(i * chain.size(), chain.size());
    generator.emplace_back(moves.begin(), moves.end())[i] = -(sum(moves) + chain.exits[i]);
  }
  return generator;
}

}  // namespace

PhaseType PhaseType::fit(const Distribution& law, std::optional<Whole> phases) {
  const std::size_t most =
      phases ? check_whole("phases", *phases, 1, max_phases) : most_usual_phases;
  const InputLaw& input = law_of(law);
  if (const auto own = input.phase_type(); own && own->phases <= most) {
    return {own->initial, generator_of(own->chain)};
  }
  const FitTarget target(input);
  const PhasesInSeries series = best_series(target, phases ? most : usual_phases, most);
  if (!phases) check_variance(target, series);
  return series.with_mean(input.mean());
}

PhaseType PhaseType::fit(const std::vector<double>& samples, std::optional<Whole> phases) {
  return fit(Empirical(samples), phases);
}

std::vector<double> PhaseType::initial() const { return law_of(*this).phase_type()->initial; }

std::vector<std::vector<double>> PhaseType::generator() const {
  return generator_of(law_of(*this).phase_type()->chain);
}

}  // namespace qcore
