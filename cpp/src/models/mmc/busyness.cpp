#include "models/mmc/busyness.hpp"

#include "distributions/combined/sampled_time.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail::mmc {
namespace {

constexpr double busyness_tolerance = 1e-6;
/// Rules are tried until two agree. Each is half as large again, so the last costs a third of all.
constexpr std::array<std::size_t, 10> rule_sizes{6, 9, 14, 21, 32, 48, 72, 108, 162, 243};
/// Days that are rarer than this, in all, are left out.
constexpr double rarest = 1e-11;
/// A day this many times the usual would take minutes.
constexpr double greatest_factor = 100;
/// Each piece of a density is cut into so many panels, to resolve polynomials of the largest rule.
constexpr std::size_t panels_per_piece = 16;

}  // namespace

Busyness::Busyness(std::optional<Distribution> law) : law_(std::move(law)) {
  if (!law_) return;
  const double mean = check_positive("the mean of busyness", law_->mean());
  if (const double most = law_->isf(rarest); most > greatest_factor * mean) {
    refuse("busyness",
           "a factor that stays below 100 times its mean; cut its tail with minimum(busyness, ...)",
           most);
  }
}

const Busyness::Rule& Busyness::fine_rule() const {
  return fine_rule_.get([&] {
    if (!law_) return Rule{{1, 1}};
    const SampledTime law(law_of(*law_));
    const double end = law_->isf(rarest);
    Rule rule;
    for (const Atom& atom : law.atoms) rule.push_back({atom.time, atom.mass});
    for (const Piece& piece : law.densities) {
      const double step = (std::min(piece.high(), end) - piece.low()) / panels_per_piece;
      for (double k = 0; k < panels_per_piece && step > 0; ++k) {
        const Interval panel{piece.low() + k * step, piece.low() + (k + 1) * step};
        for (std::size_t i = 0; i < GaussRule::size; ++i) {
          const double weight = gauss_rule().weight[i] * panel.half_width() * piece(panel.node(i));
          if (weight > rarest / 1e3) rule.push_back({panel.node(i), weight});
        }
      }
    }
    return rule;
  });
}

bool Busyness::is_exact(std::size_t level) const {
  return fine_rule().size() <= 2 * rule_sizes.at(level);
}

const Busyness::Rule& Busyness::rule(std::size_t level) const {
  if (is_exact(level)) return fine_rule();
  return rules_.get(
      level, [&] { return gauss_rule_for(fine_rule(), rule_sizes.at(level), rarest / 100); });
}

bool Busyness::agree(const Vector& coarse, const Vector& fine, std::size_t level) {
  double distance = 0;
  for (std::size_t i = 0; i < std::max(coarse.size(), fine.size()); ++i) {
    const double value = term_at(fine, i);
    distance =
        std::fmax(distance, std::abs(value - term_at(coarse, i)) / std::max(std::abs(value), 1.0));
  }
  if (distance > busyness_tolerance && level + 1 < rule_sizes.size()) return false;
  report_relative_error(
      distance, busyness_tolerance,
      "results change too sharply with the busyness to be averaged, as they do in a "
      "large queue with no patience; give the busyness as an Empirical of 200 days");
  return true;
}

}  // namespace qcore::detail::mmc
