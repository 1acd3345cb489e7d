// The Fourier series for a transform of which nothing is known. Each octave is summed on two lines.
// They alias by different amounts and round independently, so their difference measures both.

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "numerics/inversion/methods.hpp"
#include "numerics/inversion/sampling.hpp"
#include "numerics/limits.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t most_terms = std::size_t{1} << 18;
/// The second line is damped this much less, and so aliases seven times as much.
constexpr double damping_gap = 2;
/// Enough for t^100. Rounding spoils any more.
constexpr double most_damping = 300;
/// The relative error assumed of a transform's values.
constexpr double transform_noise = 4 * epsilon;

/// The work on the times of one octave.
class Octave {
 public:
  Octave(int octave, const Survey& survey, double tolerance)
      : octave_(octave),
        survey_(&survey),
        tolerance_(tolerance),
        damping_(std::clamp(5 - std::log(tolerance), default_damping + 1, default_damping + 7)) {}

  void add(std::size_t index) { pending_.push_back(index); }
  [[nodiscard]] bool done() const { return pending_.empty(); }

  [[nodiscard]] BromwichLine line(std::size_t which = 0) const {
    const double damping = which == 0 ? damping_ : damping_ - damping_gap;
    return BromwichLine::for_octave(octave_, damping, survey_->shift);
  }

  /// Appends the nodes that the next sums lack.
  void request(std::vector<Complex>& points) const {
    for (std::size_t which = 0; which < 2; ++which) {
      const BromwichLine on = line(which);
      for (std::size_t k = values_[which].size(); k < terms_; ++k) points.push_back(on.node(k));
    }
  }

  /// Takes their values from the front of `values`.
  void receive(std::span<const Complex>& values) {
    for (std::vector<Complex>& known : values_) {
      const std::span<const Complex> own = values.first(terms_ - known.size());
      known.insert(known.end(), own.begin(), own.end());
      values = values.subspan(own.size());
    }
  }

  /// Sums the series at the pending times, and plans the next round for those that may improve.
  void advance(std::span<const double> times, std::span<Estimate> estimates) {
    const FourierSeries series(line(), values_[0].data(), terms_, 1, transform_noise);
    const FourierSeries check(line(1), values_[1].data(), terms_, 1, transform_noise);
    Needs needs;
    std::erase_if(pending_, [&](std::size_t i) {
      check_interrupt();
      return settle(series, check, times[i], estimates[i], needs);
    });
    redamped_ = needs.terms == 0;
    if (redamped_) {
      damping_ = std::min(damping_ + needs.damping, most_damping);
      values_ = {};
    } else {
      terms_ = needs.terms;
    }
  }

 private:
  struct Needs {
    std::size_t terms = 0;
    double damping = 0;
  };

  /// The highest frequency that a series' own error estimate is sure to notice.
  [[nodiscard]] double reach(std::size_t terms) const { return line().node(terms / 2).imag(); }

  /// The largest resonance at t that lies beyond the reach of this many terms.
  [[nodiscard]] double unseen(std::size_t terms, double t) const {
    const double highest = reach(terms);
    double largest = 0;
    for (const Resonance& resonance : survey_->resonances) {
      if (resonance.frequency <= highest || resonance.rate * t < -750) continue;
      largest = std::max(largest, resonance.amplitude * std::exp(resonance.rate * t));
    }
    return largest;
  }

  [[nodiscard]] std::size_t longer_series(double t, double allowed) const {
    // Steps of four keep the calls few.
    std::size_t terms = std::min(4 * terms_, most_terms);
    while (terms < most_terms && unseen(terms, t) > allowed) terms *= 2;
    return terms;
  }

  /// Updates `estimate`, and returns whether it is final. If not, `needs` says what would help.
  bool settle(const FourierSeries& series, const FourierSeries& check, double t, Estimate& estimate,
              Needs& needs) const {
    const Estimate sum = series.at(t);
    const double truncation = sum.error + unseen(terms_, t);
    const double aliasing =
        std::abs(sum.value - check.at(t).value) + std::exp(-damping_) * std::abs(sum.value);
    const Estimate latest{sum.value, truncation + aliasing};
    if (redamped_ && !(latest.error < estimate.error) && !within(latest, tolerance_)) return true;
    estimate = latest;
    if (within(latest, tolerance_) || !std::isfinite(latest.error)) return true;

    const double allowed = allowed_error(sum.value, tolerance_) / 2;
    const double rounding = 20 * series.rounding_error(t);
    if (truncation > std::max(allowed, rounding) && terms_ < most_terms) {
      needs.terms = std::max(needs.terms, longer_series(t, allowed));
      return false;
    }
    if (aliasing > std::max({allowed, rounding, truncation}) && damping_ < most_damping) {
      needs.damping = std::max(needs.damping, damping_gap + std::log(aliasing / allowed));
      return false;
    }
    return true;
  }

  int octave_;
  const Survey* survey_;
  double tolerance_;
  double damping_;
  std::size_t terms_ = first_terms;
  bool redamped_ = false;
  std::vector<std::size_t> pending_;
  std::array<std::vector<Complex>, 2> values_;
};

}  // namespace

FourierInverse fourier_inverse(const ComplexFunction& transform, std::span<const double> times,
                               const Survey& survey, double tolerance) {
  std::map<int, Octave> octaves;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const int octave = octave_of(times[i]);
    octaves.try_emplace(octave, octave, survey, tolerance).first->second.add(i);
  }
  FourierInverse inverse{std::vector<Estimate>(times.size()), {}};
  while (!octaves.empty()) {
    std::vector<Complex> points;
    auto end = octaves.begin();
    for (; end != octaves.end() && points.size() < points_per_call; ++end) {
      end->second.request(points);
    }
    const std::vector<Complex> values = sample_checked("transform", transform, points);
    std::span<const Complex> rest = values;
    for (auto next = octaves.begin(); next != end;) {
      Octave& octave = next->second;
      inverse.lines[next->first] = octave.line();
      octave.receive(rest);
      octave.advance(times, inverse.estimates);
      next = octave.done() ? octaves.erase(next) : std::next(next);
    }
  }
  return inverse;
}

}  // namespace qcore::detail
