#include "distributions/custom/tail.hpp"

#include <cmath>
#include <optional>

#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// A function that drops to zero from below this has underflowed or overflowed, and not ended.
constexpr double underflowed = 1e-60;
/// A power is read where neither probabilities nor densities are near underflow.
constexpr double least_for_power = 1e-280;
/// Noise is taken for the end of a tail only where less than this lies beyond it.
constexpr double most_cut = 1e-7;
/// Noise can leave this share of the mass in pieces between steps, or in steps past the pieces.
constexpr double too_little = 1e-13;

class TailReader {
 public:
  explicit TailReader(const std::vector<Piece>& pieces) : pieces_(pieces), later_(pieces.size()) {
    for (std::size_t i = 0; i < pieces.size(); ++i) later_[i] = pieces[i].mean();
    accumulate_tails(later_, 0.0);
    while (median_ + 1 < later_.size() && later_[median_ + 1] > later_[0] / 2) ++median_;
  }

  /// How many pieces come before noise passes this share of the tail.
  std::size_t clean_pieces(double share) const {
    for (std::size_t i = median_ + 1; i < pieces_.size(); ++i) {
      const Piece& piece = pieces_[i];
      // Narrow pieces are those that corner the end of a support.
      if (piece.noise == 0 || piece.high() < 1.001 * piece.low()) continue;
      if (later_[i] < most_cut && piece.noise > share * later_[i]) return i;
    }
    return pieces_.size();
  }

  /// The last of the first `count` pieces whose mass and density are above `floor`, plus one.
  std::size_t pieces_above(std::size_t count, double floor) const {
    const auto small = [&](const Piece& piece) {
      return piece.mean() <= floor * std::max(1.0, piece.width());
    };
    while (count > median_ + 1 && small(pieces_[count - 1])) --count;
    return count;
  }

  /// The tail past the first `count` pieces, if its slope in log x has settled by then.
  Tail power_tail(std::size_t count) const {
    const double end = middle(count - 1);
    const double span = std::log2(end / pieces_[median_].high());
    if (!(span >= 4)) return {};
    const auto back = [&](double share) { return end * std::exp2(-share * span); };
    const double last = slope(back(0.125), end);
    const Piece& piece = pieces_[count - 1];
    const double error =
        std::abs(last - slope(back(0.25), back(0.125))) + 100 * piece.noise / piece.mean();
    // A lognormal's slope grows by 14% over this stretch.
    if (!(last > 0 && error < 0.03 * last)) return {};
    // At a whole number, a moment's existence hangs on the last digit.
    const double whole = std::round(last);
    const double index = whole > 0 && std::abs(last - whole) <= 2 * error + 1e-12 ? whole : last;
    const double mass = weight(end) / index * std::pow(end / pieces_[count - 1].high(), index);
    return {.light = false, .mass = mass, .slope = index, .is_power = true, .slope_error = error};
  }

  double mass_from(std::size_t i) const { return later_[i]; }

  /// A tail that falls faster than any power.
  Tail fading_tail(std::size_t count) const {
    const double end = middle(std::max(median_, count - std::min<std::size_t>(count, 2)));
    const double rate = slope(0.9 * end, end);
    if (!(rate > 0 && rate < infinity)) return {};
    // An exponential's slope doubles with x, and a heavier tail's grows less.
    return {.light = !(rate < 1.9 * slope(0.45 * end, end / 2)),
            .mass = weight(end) / rate * std::pow(end / pieces_[count - 1].high(), rate),
            .slope = rate};
  }

 private:
  double middle(std::size_t i) const {
    return pieces_[i].low() + pieces_[i].interval().half_width();
  }

  /// x times the density.
  double weight(double x) const {
    const Piece& piece = pieces_[locate(pieces_, x)];
    return piece(x) * (x / piece.width());
  }

  double slope(double from, double to) const {
    return std::log(weight(from) / weight(to)) / std::log(to / from);
  }

  const std::vector<Piece>& pieces_;
  Vector later_;  ///< the mass from each piece on
  std::size_t median_ = 0;
};

/// Whether x has few decimal or binary digits, as an end that somebody chose has.
bool is_round(double x) {
  const double digits = x / std::pow(10.0, std::floor(std::log10(x)) - 5);
  return std::abs(digits - std::round(digits)) < 1e-6 || std::ldexp(1.0, std::ilogb(x)) == x;
}

/// A power tail that stops short at an arbitrary point far out has not ended. A power of t in its
/// formula has overflowed, as in t^9 / (1 + t^2)^6. Gives the pieces that come before that point.
std::optional<std::pair<Tail, std::size_t>> overflowed_tail(const TailReader& reader,
                                                            const std::vector<Piece>& pieces,
                                                            std::size_t count) {
  const double end = pieces[count - 1].high();
  const std::size_t kept = locate(pieces, end / 2);
  if (kept == 0 || is_round(end)) return {};
  const Tail tail = reader.power_tail(kept);
  if (!tail.is_power) return {};
  const double missing = tail.mass * std::pow(end / pieces[kept - 1].high(), -tail.slope);
  if (missing > 10 * too_little) return {};
  return std::pair(tail, kept);
}

/// The tail, and how many pieces come before it.
std::pair<Tail, std::size_t> read_tail(const std::vector<Piece>& pieces, bool has_end) {
  const TailReader reader(pieces);
  const std::size_t count = reader.pieces_above(reader.clean_pieces(0.03), 1e-318);
  const std::size_t clean = reader.clean_pieces(1e-6);
  // The scan's last time is near 1e301, and a law that reaches it has not ended.
  const bool ended = clean == pieces.size() && pieces[count - 1].high() < 1e300;
  if (ended && pieces[count - 1].mean() > underflowed) {
    const std::pair bounded(Tail{.bounded = true}, count);
    return has_end ? bounded : overflowed_tail(reader, pieces, count).value_or(bounded);
  }
  const std::size_t sharp = reader.pieces_above(clean, least_for_power);
  // The last piece may end where the function overflowed.
  const std::size_t kept = std::max<std::size_t>(sharp, 2) - 1;
  Tail tail = reader.power_tail(kept);
  if (!tail.is_power) return {reader.fading_tail(count), count};
  // Pieces that are too noisy to give a slope are still better than a power that starts early.
  const std::size_t usable = reader.clean_pieces(1e-3);
  if (usable == pieces.size() || reader.mass_from(usable) <= 0) return {tail, kept};
  tail.mass = reader.mass_from(usable);
  return {tail, usable};
}

}  // namespace

Tail cut_tail(SampledLaw& sampled_law) {
  std::vector<Piece>& pieces = sampled_law.pieces;
  double mass = 0;
  for (const Piece& piece : pieces) mass += piece.mean();
  double in_steps = 0;
  for (const Atom& atom : sampled_law.atoms) in_steps += atom.time > 0 ? atom.mass : 0;
  if (mass <= too_little * in_steps) {
    pieces.clear();
    return {};
  }
  const bool has_end = sampled_law.support && sampled_law.support->high < infinity;
  const auto [tail, count] = read_tail(pieces, has_end);
  pieces.erase(pieces.begin() + static_cast<std::ptrdiff_t>(count), pieces.end());
  if (!tail.bounded) {
    std::erase_if(sampled_law.atoms, [&](const Atom& atom) {
      return atom.time >= pieces.back().high() && atom.mass < too_little;
    });
  }
  return tail;
}

}  // namespace qcore::detail
