#include "distributions/custom/sampled_law.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/gauss.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

constexpr int first_scan = 32;
constexpr int widest_scan = 1000;
/// A function is followed until it falls to this.
constexpr double vanished = 1e-305;
/// Absolute noise in a probability, as from 1 - cdf, is at most this.
constexpr double probability_noise = 2e-15;
/// How far a probability may stray from [0, 1], or a survival function rise, by rounding.
constexpr double slack = 1e-12;
/// Steps that lie this close together, in relative terms, are one atom or pole.
constexpr double same_time = 1e-13;

/// Near zero, a mass that is this small may be lumped once it is far below every time scale.
bool is_remote(Interval interval, double scale) {
  return interval.low == 0 && interval.high < 0x1p-50 * scale;
}

/// A time from which on the scanned survival function is zero, or else the last time.
double end_of_sf(const Scan& scan, std::string_view name) {
  const Vector& sf = scan.values();
  std::size_t end = 0;
  // A formula may break down once its value is of no account, as infinity times zero.
  while (end + 1 < sf.size() && sf[end] > vanished) ++end;
  const bool broke_late = end > 0 && sf[end - 1] < negligible && std::isnan(sf[end]);
  for (std::size_t i = 0; i <= end; ++i) {
    if (!(sf[i] >= -slack && sf[i] <= 1 + slack) && !(i == end && broke_late)) {
      refuse_at(name, "between 0 and 1", sf[i], scan.time(i));
    }
    if (i > 0 && sf[i] > sf[i - 1] + slack) refuse_at(name, "nonincreasing", sf[i], scan.time(i));
  }
  if (sf[end] > slack) refuse_at(name, "a function that falls to 0", sf[end], scan.time(end));
  if (end + 1 < sf.size() && sf[end + 1] > slack) {
    refuse_at(name, "nonincreasing", sf[end + 1], scan.time(end + 1));
  }
  return scan.time(end);
}

void check_falling(const Piece& piece, std::string_view name) {
  const GaussRule::Row values = piece.at_gauss_nodes(piece.interval());
  double least = piece.at_low();
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] > least + slack + 32 * (piece.blur + piece.noise)) {
      refuse_at(name, "nonincreasing", values[i], piece.interval().node(i));
    }
    least = std::min(least, values[i]);
  }
}

void add_atom(std::vector<Atom>& atoms, Atom atom, double& largest_step) {
  if (atoms.empty() || atom.time - atoms.back().time > same_time * atom.time) {
    atoms.push_back({atom.time, 0});
    largest_step = 0;
  }
  if (atom.mass > largest_step) atoms.back().time = atom.time;
  largest_step = std::max(largest_step, atom.mass);
  atoms.back().mass += atom.mass;
}

/// Takes the jumps out of a fitted survival function, and closes the smaller gaps between pieces,
/// so that the density integrates to the function's own differences.
std::vector<Atom> take_jumps(std::vector<Piece>& pieces, std::string_view name) {
  std::vector<Atom> atoms;
  double largest_step = 0;
  const double at_zero = 1 - pieces.front().at_low();
  if (at_zero > 4 * probability_noise + 32 * pieces.front().noise) atoms.push_back({0, at_zero});
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    Piece& left = pieces[i - 1];
    Piece& right = pieces[i];
    const double gap = left.at_high() - right.at_low();
    const double doubt = 1e-11 * std::abs(left.at_high()) + vanished +
                         32 * (left.blur + left.noise + right.blur + right.noise);
    if (gap < -doubt - slack) refuse_at(name, "nonincreasing", right.at_low(), right.low());
    if (gap > doubt) {
      add_atom(atoms, {right.low(), gap}, largest_step);
    } else if (left.at_low() - left.at_high() > right.at_low() - right.at_high()) {
      left.add_line(0, -gap);  // the one that falls further feels it less
    } else {
      right.add_line(gap, 0);
    }
  }
  return atoms;
}

}  // namespace

void refuse_at(std::string_view name, std::string_view rule, double value, double time) {
  throw std::invalid_argument(std::string(name) + " must be " + std::string(rule) + ", got " +
                              to_text(value) + " at t = " + to_text(time));
}

Scan::Scan(const Sampler& function)
    : function_(function), lowest_(-first_scan), values_(sample(-first_scan, first_scan + 1)) {}

Vector Scan::sample(int from, int to) const {
  Vector time;
  for (int exponent = from; exponent < to; ++exponent) time.push_back(std::ldexp(1.0, exponent));
  Vector values(time.size());
  function_(time, values);
  return values;
}

void Scan::extend_up(const std::function<bool()>& wanted) {
  for (int end = lowest_ + static_cast<int>(size()); end < widest_scan && wanted();) {
    const int from = std::exchange(end, std::min(2 * end, widest_scan));
    const Vector more = sample(from, end);
    values_.insert(values_.end(), more.begin(), more.end());
  }
}

void Scan::extend_down(const std::function<bool()>& wanted) {
  constexpr int lowest = -900;  // leaves room below for the piece that starts at zero
  while (lowest_ > lowest && wanted()) {
    const int to = std::exchange(lowest_, std::max(2 * lowest_, lowest));
    const Vector more = sample(lowest_, to);
    values_.insert(values_.begin(), more.begin(), more.end());
  }
}

Allowances rate_allowances(double scale) {
  return {.negligible =
              [scale](Interval interval) {
                return (is_remote(interval, scale) ? 1e-20 : 0) / interval.high;
              },
          .noise =
              [scale](Interval interval) {
                return probability_noise / std::max(interval.high, 1e-3 * scale);
              }};
}

double SampledLaw::mass() const {
  Sum total;
  for (const Piece& piece : pieces) total += piece.mean();
  for (const Atom& atom : atoms) total += atom.mass;
  return total.value();
}

SampledLaw sample_sf(const Sampler& sf, std::string_view name) {
  Scan scan(sf);
  scan.extend_down(
      [&] { return scan.values()[0] < 0.5 && scan.values()[4] <= scan.values()[0] / 2; });
  scan.extend_up([&] { return scan.values().back() > vanished && scan.values().back() <= 1; });
  const double end = end_of_sf(scan, name);
  std::size_t median = 0;
  while (scan.time(median) < end && scan.values()[median] > scan.values()[0] / 2) ++median;

  double spent_from = infinity;
  for (std::size_t i = scan.size(); i-- > 0;) {
    if (scan.values()[i] < negligible) spent_from = scan.time(i);
  }
  const Sampler checked = [&](std::span<const double> time, std::span<double> values) {
    sf(time, values);
    for (std::size_t i = 0; i < time.size(); ++i) {
      if (std::isnan(values[i]) && time[i] > spent_from) values[i] = 0;
      if (!(values[i] >= -slack && values[i] <= 1 + slack)) {
        refuse_at(name, "between 0 and 1", values[i], time[i]);
      }
    }
  };
  // The last octave lies past the end, so that a jump to zero at the end is seen.
  std::vector<Piece> pieces =
      merge(fit(checked, octaves(scan.time(median) / 2, 2 * end),
                {.noise = [](Interval /*interval*/) { return probability_noise; }}));
  for (const Piece& piece : pieces) check_falling(piece, name);
  std::vector<Atom> atoms = take_jumps(pieces, name);
  for (Piece& piece : pieces) {
    piece = {piece.derivative(-piece.width()), 0, piece.noise};
  }
  return {std::move(pieces), std::move(atoms), 1e-9};
}

SampledLaw sample_density(const Sampler& density, double atom) {
  double scale = 1;
  const Sampler checked = [&](std::span<const double> time, std::span<double> values) {
    density(time, values);
    for (std::size_t i = 0; i < time.size(); ++i) {
      if (!std::isfinite(values[i])) values[i] = 0;
      if (values[i] * std::min(time[i], scale) < -slack) {
        refuse_at("pdf", "nonnegative", values[i], time[i]);
      }
    }
  };
  Scan scan(checked);
  const auto weight = [&](std::size_t i) { return scan.values()[i] * scan.time(i); };
  const auto heaviest = [&] {
    std::size_t best = 0;
    for (std::size_t i = 1; i < scan.size(); ++i) best = weight(i) > weight(best) ? i : best;
    return best;
  };
  // Until some mass is seen, the scan grows to this many times.
  const auto searching = [&](std::size_t size) {
    return weight(heaviest()) == 0 && scan.size() < size;
  };
  scan.extend_up([&] { return scan.values().back() > vanished || searching(128); });
  scan.extend_down([&] { return (heaviest() == 0 && weight(0) > 0) || searching(256); });
  // A narrow law can lie between the scanned times, and then every octave is searched.
  const bool seen = weight(heaviest()) > 0;
  std::size_t end = scan.size() - 1;
  while (seen && end > 0 && scan.values()[end - 1] <= vanished) --end;
  scale = scan.time(heaviest());
  SampledLaw sampled_law;
  sampled_law.pieces =
      merge(fit(checked, octaves(scale / 2, scan.time(end)), rate_allowances(scale)));
  for (Piece& piece : sampled_law.pieces) {
    const double width = piece.width();
    piece = {piece.scaled(width), 0, piece.noise * width};
  }
  if (atom > 0) sampled_law.atoms.push_back({0, atom});
  return sampled_law;
}

SampledLaw sample_either(const Sampler& density, double atom, const Sampler& sf,
                         std::string_view name) {
  SampledLaw sampled_law = sample_density(density, atom);
  return std::abs(sampled_law.mass() - 1) <= slack ? std::move(sampled_law) : sample_sf(sf, name);
}

}  // namespace qcore::detail
