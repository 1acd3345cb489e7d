#include "distributions/combined/sampled_time.hpp"

#include <map>

#include "distributions/custom/piecewise_law.hpp"
#include "distributions/lattice.hpp"
#include "numerics/inversion/regularity.hpp"

namespace qcore::detail {
namespace {

/// In place of `fit_error` with an Empirical, whose promise is looser.
constexpr double measured_fit_error = 3e-8;
/// A piece may miss the tail by no more than this share of its end.
constexpr double end_error = 1e-4;
/// The fit ends where the tail is this near its own error, or this small. A heavy one is followed
/// further, for its moments: down to the second level, which leaves a lognormal law of sigma 3 two.
constexpr double least_tail = 1e-24;
constexpr double least_heavy_tail = 1e-45;
constexpr double light_reach = 100;  // in typical values, within which a light tail has ended
constexpr double clear_of_noise = 4;
constexpr double end_margin = 1e3;  // by which the tail at the end may exceed either level
/// Slopes there are taken from this share of the way. The second is the relative error that is
/// assumed of a tail that is extrapolated from them: a guess, which decides only when to warn.
constexpr double stencil = 0.8;
constexpr double extrapolation_error = 0.02;
/// Atoms that lack less than this of all the mass are all there is.
constexpr double least_mass = 1e-12;
/// Past this many samples the allowance grows as their sixth power, so that no fit is endless.
constexpr double free_samples = 6000;
/// Of more atoms than this, those whose kinks matter least get no piece of their own.
constexpr std::size_t most_cuts = 2000;
/// Sums of lattice times are smooth enough after this many points.
constexpr double lattice_cuts = 16;
/// A time this near below a cut may count as the cut itself, and so is sampled further down.
constexpr double cut_margin = 2e-11;

/// The tail without the atoms that the law knows. It keeps its samples, with their errors.
class TailFit {
 public:
  explicit TailFit(const TimeLaw& law)
      : law_(law), scale_(law.typical_value()), atoms_(law.atoms()) {
    std::erase_if(atoms_, [](const Atom& atom) { return !(atom.mass > 0); });
    if (atoms_.empty() || atoms_.front().time > 0) {
      const double zero = law.probability_anywhere(0, Side::lower);
      if (zero > 0) atoms_.insert(atoms_.begin(), {0, zero});
    }
    atoms_from_ = masses_from(atoms_);
    find_edges();
  }

  [[nodiscard]] const std::vector<Atom>& atoms() const { return atoms_; }
  [[nodiscard]] double mass() const { return 1 - atoms_from_.front(); }

  std::vector<Piece> pieces() {
    const Vector cuts = breakpoints();
    const double budget = free_samples + static_cast<double>(Chebyshev::points * cuts.size());
    const double share = tolerance_of(law_) > combined_tolerance ? measured_fit_error : fit_error;
    const auto allowance = [&](Interval interval) {
      const auto from = samples_.lower_bound(interval.low * (1 - cut_margin));
      const auto to = samples_.upper_bound(interval.high);
      if (from == to) return 0.0;
      const double least = least_at(interval.high);
      double noise = 0;
      for (auto sample = from; sample != to; ++sample)
        noise = std::max(noise, sample->second.error);
      const double last = std::prev(to)->second.value;
      const double wanted =
          std::min(share * from->second.value, last > least ? end_error * last : infinity);
      return std::max({wanted, noise, least}) *
             power(std::max(static_cast<double>(samples_.size()) / budget, 1.0), 6);
    };
    std::vector<Piece> all =
        fit([&](double x) { return at(x).value; }, cuts, {.negligible = allowance});
    for (Piece& piece : all)
      piece.noise = std::max(piece.noise, piece.size_from(Chebyshev::points - 3));
    return all;
  }

  /// What lies past this end, judged by the slope of the tail against log x.
  Tail beyond(double end) {
    if (end >= law_.support().high) return {.bounded = true};
    const double last = slope(end);
    if (!(last > 0 && last < infinity)) return {};
    const double index = law_.tail_index();
    if (index < infinity) {
      return {.light = false,
              .mass = at(end).value,
              .slope = index,
              .is_power = true,
              .slope_error = std::abs(last - index)};
    }
    // An exponential's slope doubles with x, and a heavier tail's grows less.
    return {.light = !(last < 1.7 * slope(end / 2)), .mass = at(end).value, .slope = last};
  }

  /// Where noise has ended the pieces, they go on as the Weibull tail with the last two slopes.
  void extend(std::vector<Piece>& pieces, Tail& tail) {
    const double end = pieces.back().high();
    if (tail.is_power || !(tail.mass > 1e3 * least_tail) || !(slope(stencil * end) > 0)) return;
    const double shape =
        std::clamp(std::log(slope(stencil * end) / tail.slope) / std::log(stencil), 0.02, 2.0);
    const double rate = tail.slope * -std::log(stencil) / (1 - std::pow(stencil, shape));
    const double start = pieces.back().at_high();
    const auto level = [&](double x) {
      return start * std::exp(-rate * (std::pow(x / end, shape) - 1));
    };
    Vector cuts{end};
    while (level(cuts.back()) > least_tail && cuts.back() < 1e290)
      cuts.push_back(cuts.back() * (1 + std::min(8 / tail.slope, 1.0)));
    if (cuts.size() == 1) return;
    for (Piece& piece : fit(level, cuts, {})) {
      piece.noise = extrapolation_error * piece.at_low();
      pieces.push_back(piece);
    }
    tail.mass = level(cuts.back());
  }

 private:
  /// That of the tail against log x, from `stencil` x to x.
  double slope(double x) {
    return std::log(at(stencil * x).value / at(x).value) / -std::log(stencil);
  }

  struct Sample {
    double value;
    double error;
  };

  void find_edges() {
    const Support range = law_.support();
    if (law_.edges().size() <= most_cuts) edges_.assign(law_.edges().begin(), law_.edges().end());
    std::vector<Atom> kinks = atoms_;  // each weighted by the distance between its neighbours
    for (std::size_t i = 0; i < kinks.size(); ++i) {
      kinks[i].mass *= atoms_[std::min(i + 1, kinks.size() - 1)].time -
                       atoms_[i - std::min<std::size_t>(i, 1)].time;
    }
    std::ranges::stable_sort(kinks, std::greater(), &Atom::mass);
    for (const Atom& kink : first(kinks, most_cuts)) edges_.push_back(kink.time);
    if (const std::optional<Lattice> lattice = law_.regularity().lattice) {
      const double start = lattice->steps_in(range.low).whole;
      for (double n = start + 1; n <= start + lattice_cuts; ++n)
        edges_.push_back(lattice->point(n));
    }
    edges_.insert(edges_.end(), {range.low, range.high});
    std::ranges::sort(edges_);
  }

  Sample at(double x) {
    const auto edge = std::ranges::upper_bound(edges_, x);
    if (edge != edges_.end()) x = std::min(x, *edge * (1 - cut_margin));
    if (const auto known = samples_.find(x); known != samples_.end()) return known->second;
    const Probability tail =
        Probability::of([&] { return law_.probability_anywhere(x, Side::upper); });
    const double in_atoms = mass_above(atoms_, atoms_from_, x);
    const double rounding = in_atoms > 0 ? 64 * epsilon * tail.value : 0;
    return samples_[x] = {tail.value - in_atoms, tail.absolute_error + rounding};
  }

  [[nodiscard]] double least_at(double x) const {
    return std::max(least_tail * power(std::min(light_reach * scale_ / x, 1.0), 4),
                    least_heavy_tail);
  }

  bool counts(double x) {
    const Sample tail = at(x);
    return tail.value > std::max(least_at(x), clear_of_noise * tail.error);
  }

  Vector breakpoints() {
    const Support range = law_.support();
    const double scale = std::max(scale_ - range.low, 1e-3 * scale_);
    double reach = scale;
    while (reach > 1e-280 && !counts(range.low + reach)) reach /= 2;
    Vector cuts{0, range.low + reach};
    for (; counts(range.low + 2 * reach); reach *= 2) {
      if (reach > 1e290)
        throw std::invalid_argument("a time that may be infinite cannot be an input");
      cuts.push_back(range.low + 2 * reach);
    }
    // A steep tail sinks far within an octave, so its end is found more closely.
    Interval end{range.low + reach, range.low + 2 * reach};
    const auto is_early = [&] {
      return at(end.low).value > end_margin * std::max(least_at(end.low), at(end.low).error);
    };
    const auto ends_at_edge = [&] {
      const auto edge = std::ranges::upper_bound(edges_, end.low);
      return edge != edges_.end() && *edge <= end.high;
    };
    while (end.high < range.high && end.half_width() > cut_margin * end.high &&
           (end.half_width() > reach / 128 || (is_early() && !ends_at_edge()))) {
      const double middle = end.low + end.half_width();
      (counts(middle) ? end.low : end.high) = middle;
    }
    const double last = end.high >= range.high         ? range.high
                        : ends_at_edge() || is_early() ? end.high
                                                       : std::max(end.low, cuts.back());
    cuts.push_back(last);
    std::ranges::copy_if(edges_, std::back_inserter(cuts), [&](double x) { return x < last; });
    std::ranges::sort(cuts);
    const auto same = [](double x, double y) { return y <= x * (1 + 16 * cut_margin); };
    cuts.erase(std::unique(cuts.begin(), cuts.end(), same), cuts.end());
    return cuts;
  }

  const TimeLaw& law_;
  double scale_;
  std::vector<Atom> atoms_;
  Vector atoms_from_;
  Vector edges_;
  std::map<double, Sample> samples_;
};

/// Closes the gaps between pieces, from the end. Those that stand clear of the noise are atoms.
void close_gaps(std::vector<Piece>& tails, double mass, double tolerance,
                std::vector<Atom>& atoms) {
  double in_atoms = 0;
  for (std::size_t i = tails.size(); i-- > 0;) {
    Piece& piece = tails[i];
    piece.add_line(-in_atoms, -in_atoms);
    const Piece* before = i > 0 ? &tails[i - 1] : nullptr;
    const double level = (before != nullptr ? before->at_high() : mass) - in_atoms;
    const double gap = level - piece.at_low();
    const double noise = piece.noise + (before != nullptr ? before->noise : 0);
    if (gap > 32 * noise + tolerance / 100 * (level + in_atoms)) {
      atoms.push_back({piece.low(), gap});
      in_atoms += gap;
    } else {
      piece.add_line(gap, 0);
      piece.noise = std::max(piece.noise, std::abs(gap) / 4);
    }
  }
}

}  // namespace

Vector masses_from(const std::vector<Atom>& atoms) {
  Vector masses;
  for (const Atom& atom : atoms) masses.push_back(atom.mass);
  masses.push_back(0);
  accumulate_tails(masses, 0.0);
  return masses;
}

double mass_above(const std::vector<Atom>& atoms, const Vector& from, double x) {
  return from[static_cast<std::size_t>(std::ranges::upper_bound(atoms, x, {}, &Atom::time) -
                                       atoms.begin())];
}

double tolerance_of(const TimeLaw& law) {
  return std::max(combined_tolerance, law.regularity().tolerance);
}

SampledTime::SampledTime(const TimeLaw& law)
    : support(law.support()), tolerance(tolerance_of(law)) {
  TailFit tail(law);
  atoms = tail.atoms();
  if (tail.mass() > least_mass) {
    tails = tail.pieces();
    const double end = tails.back().high();
    beyond = tail.beyond(end);
    const double step = beyond.bounded ? tails.back().at_high() : 0;
    report_absolute_error(beyond.is_power ? 0 : beyond.mass, tolerance,
                          "the tail of a time is too noisy to be fitted to its end");
    const bool ends_in_atom = step > tolerance / 100;
    if (ends_in_atom) {
      atoms.push_back({end, step});
      for (Piece& piece : tails) piece.add_line(-step, -step);
    }
    close_gaps(tails, tail.mass() - (ends_in_atom ? step : 0), tolerance, atoms);
    tail.extend(tails, beyond);
  }
  atoms = joined(std::move(atoms));
  atoms_from = masses_from(atoms);
  for (const Piece& piece : tails) {
    densities.push_back({piece.derivative(-1)});
    // Below the tolerance it says nothing of the far tail, for which a later fit would take it.
    if (4 * piece.noise > tolerance)
      report_absolute_error(4 * piece.noise, tolerance,
                            "a time has too many kinks or steps to be fitted; use "
                            "Empirical(time.rvs(1_000_000)) in its place");
  }
}

double SampledTime::continuous_sf(double x) const {
  if (x < 0) return 1 - atoms_from.front();
  return tails.empty() || x >= tails.back().high() ? 0 : tails[locate(tails, x)](x);
}

double SampledTime::sf(double x) const {
  return continuous_sf(x) + mass_above(atoms, atoms_from, x);
}

double SampledTime::density(double x) const {
  return x < 0 || tails.empty() || x >= tails.back().high() ? 0
                                                            : densities[locate(densities, x)](x);
}

Distribution SampledTime::distribution() const {
  SampledLaw law{.pieces = {}, .atoms = atoms, .sharp_start = 1, .support = support};
  double mass = 0;
  for (const Piece& piece : tails) {
    const Chebyshev masses = piece.derivative(-piece.width());
    law.pieces.push_back(
        {masses.mean() > 4 * epsilon * piece.at_low() ? masses : Chebyshev(piece.interval(), 0.0),
         0, piece.noise / 4});
    mass += law.pieces.back().mean();
  }
  if (mass < tolerance / 1e3 && !atoms.empty()) law.pieces.clear();
  return distribution_of(std::move(law), beyond, tolerance);
}

}  // namespace qcore::detail
