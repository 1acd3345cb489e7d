#include "numerics/quadrature/piecewise_convolution.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail {
namespace {

/// The value just above x, and just below it.
double above(const std::vector<Piece>& f, double x) {
  return x < f.back().high() ? f[locate(f, x)](x) : 0;
}
double below(const std::vector<Piece>& f, double x) { return above(f, std::nextafter(x, 0.0)); }

/// The part from x below t / 2, where x keeps its digits however large t is. Its slope is that for
/// a fixed range of x.
Convolution near_half(const std::vector<Piece>& near, const std::vector<Piece>& far, double t) {
  const double end = std::min(t / 2, near.back().high());
  const GaussRule::Row& weight = gauss_rule().weight;
  Convolution total;
  for (std::size_t j = locate(far, t) + 1; j-- > 0;) {
    const Piece& piece = far[j];
    if (t - piece.high() >= end) break;
    if (piece.high() <= t) {
      const double jump = (j + 1 < far.size() ? far[j + 1].at_low() : 0) - piece.at_high();
      total.slope += jump * above(near, t - piece.high());
    }
    const Chebyshev slope = piece.derivative();
    const double stop = std::min(t - piece.low(), end);
    double x = std::max(t - piece.high(), 0.0);
    for (std::size_t i = locate(near, x); x < stop; ++i) {
      const Interval part{x, std::min(stop, near[i].high())};
      const Interval mirrored{t - part.high, t - part.low};
      const GaussRule::Row own = near[i].at_gauss_nodes(part);
      const GaussRule::Row other = piece.at_gauss_nodes(mirrored);
      const GaussRule::Row change = slope.at_gauss_nodes(mirrored);
      for (std::size_t k = 0; k < own.size(); ++k) {
        const double mass = own[k] * weight[k] * part.half_width();
        total.value += mass * other[own.size() - 1 - k];
        total.slope += mass * change[own.size() - 1 - k];
      }
      x = part.high;
    }
  }
  return total;
}

}  // namespace

Convolution convolve_at(const std::vector<Piece>& f, const std::vector<Piece>& g, double t) {
  const Convolution left = near_half(f, g, t);
  const Convolution right = &f == &g ? left : near_half(g, f, t);
  // The range grows in the middle. Jumps that meet there were left out of both halves.
  const double f_above = above(f, t / 2);
  const double g_above = above(g, t / 2);
  const double f_below = below(f, t / 2);
  const double g_below = below(g, t / 2);
  const double middle = f_above * g_below + f_below * g_above - f_below * g_below;
  return {left.value + right.value, left.slope + right.slope + middle};
}

}  // namespace qcore::detail
