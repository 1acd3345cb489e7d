#include "distributions/custom/sampled_density.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace qcore::detail {
namespace {

/// Pieces narrower than this, in relative terms, corner an edge.
constexpr double cornering = 1e-6;
/// Only a combined time has a looser promise than a user's own function.
const char* cause_for(double tolerance) {
  return tolerance > recursion_tolerance
             ? "the fit of a combined time does not reach far enough into its tail for this moment"
             : "the function that defines the distribution is noisy or too rough to follow, as 1 - "
               "cdf is in a long tail";
}

/// The edge, if any, between two wide pieces that have only narrow ones between them.
std::optional<double> edge_in(std::span<const Piece> run) {
  const Piece& left = run.front();
  const Piece& right = run.back();
  const double before = left.at_high() / left.width();
  const double after = right.at_low() / right.width();
  // Differentiating a piece magnifies its error by up to the square of its degree.
  const auto doubt = [](const Piece& piece) {
    return 1e4 * (piece.noise + epsilon) / piece.width();
  };
  if (std::abs(before - after) <= 1e-6 * std::abs(before) + doubt(left) + doubt(right)) return {};
  // A step here would give the narrow pieces their mass. A pole has more, and lies where it ends.
  double surplus = 0;
  Interval occupied{right.low(), left.high()};
  for (const Piece& piece : run.subspan(1, run.size() - 2)) {
    surplus += piece.mean() - before * piece.width();
    if (piece.mean() == 0) continue;
    occupied = {std::min(occupied.low, piece.low()), piece.high()};
  }
  const double step = right.low() - surplus / (after - before);
  return before < after ? std::min(std::max(step, occupied.low), right.low())
                        : std::max(std::min(step, occupied.high), left.high());
}

}  // namespace

SampledDensity::SampledDensity(std::vector<Piece> given_pieces, Tail given_tail, double promise)
    : pieces(std::move(given_pieces)),
      tail(given_tail),
      tolerance(promise),
      share(moment(0).value()) {
  double noise = 0;
  for (Piece& piece : pieces) {
    noise = std::max(noise, piece.noise);
    piece = {piece.scaled(1 / share), 0, piece.noise / share};
  }
  tail.mass /= share;
  // A piece's noise is a coefficient, and its values stray several times as far.
  report_relative_error(10 * noise, tolerance, cause_for(tolerance));
  report_moment(1, moment(1));
}

double SampledDensity::median() const {
  double mass = 0;
  for (const Piece& piece : pieces) {
    const double part = (0.5 - mass) / piece.mean();
    if (part >= 0 && part <= 1) return piece.low() + std::max(part, 1e-3) * piece.width();
    mass += piece.mean();
  }
  return end();
}

Vector SampledDensity::edges() const {
  Vector found;
  std::size_t last_wide = 0;
  for (std::size_t i = 1; i < pieces.size(); ++i) {
    if (pieces[i].width() < cornering * pieces[i].high()) continue;
    const std::size_t from = std::exchange(last_wide, i);
    if (const auto edge = edge_in(std::span(pieces).subspan(from, i + 1 - from))) {
      found.push_back(*edge);
    }
  }
  if (tail.bounded) found.push_back(end());
  return found;
}

Extended SampledDensity::moment(std::size_t order) const {
  Extended total = tail_moment(order, end(), infinity);
  for (const Piece& piece : pieces) total += moment_of(piece, piece.interval(), order);
  return total;
}

Extended SampledDensity::moment_of(const Piece& piece, Interval range, std::size_t order) {
  return power_integral(range, order, [&](Interval part) { return piece.at_gauss_nodes(part); }) /
         piece.width();
}

/// As if the tail went on as a power.
Extended SampledDensity::beyond(std::size_t order, double from, double to) const {
  if (!(tail.mass > 0 && to > from)) return 0;
  const double gap = tail.slope - static_cast<double>(order);
  const double reach = std::log(to / from);
  const Extended scale = power(Extended(end()), order) * tail.mass * tail.slope *
                         Extended::exp(-gap * std::log(from / end()));
  if (gap * reach < -30) return scale * (Extended::exp(-gap * reach) - 1) / -gap;
  return scale * (gap == 0 ? reach : -std::expm1(-gap * reach) / gap);
}

Extended SampledDensity::tail_moment(std::size_t order, double from, double to) const {
  return tail.is_power ? beyond(order, from, to) : 0;
}

void SampledDensity::report_moment(std::size_t order, Extended value) const {
  if (!std::isfinite(value.value())) return;
  Extended squares;
  for (const Piece& piece : pieces) {
    // An error in the survival function counts by how much x^order changes under it.
    const double change = std::min(1.0, static_cast<double>(order) * piece.width() / piece.high());
    squares += power(piece.noise * change * power(Extended(piece.high()), order), 2);
  }
  const double gap = tail.slope - static_cast<double>(order);
  const double doubt = tail.is_power ? tail.slope_error * (1 + 1 / gap) : 1;
  const Extended error = sqrt(squares) + beyond(order, end(), infinity) * doubt;
  report_relative_error(share * (error / value).value(), tolerance, cause_for(tolerance));
}

}  // namespace qcore::detail
