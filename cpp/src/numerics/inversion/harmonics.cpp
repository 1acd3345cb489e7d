#include "numerics/inversion/harmonics.hpp"

#include <bit>
#include <cmath>
#include <numbers>

#include "numerics/inversion/harmonic_tail.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

/// Interpolation magnifies the envelopes' rounding by up to this, for each harmonic taken.
constexpr double rounding_gain = 300;
/// Harmonics that miss their aim may be far from their power series, as when a kink is smoothed by
/// a much shorter time. For a uniform setup before short services, the error was then three times
/// its estimate.
constexpr double unfinished_safety = 5;

/// 1, 2, 3, 4, 6, 8, 12 and so on.
std::size_t more_harmonics(std::size_t count) {
  return count + std::max<std::size_t>(std::bit_floor(count) / 2, 1);
}

}  // namespace

/// exp(st) for the nodes around a harmonic, but for the harmonic's own turn.
struct Harmonics::Phases {
  Vector cos;
  Vector sin;
  double half_growth;  ///< the root of exp(at), which itself may underflow

  [[nodiscard]] Complex envelope(const Rows& rows, std::size_t row) const {
    const auto dot = [&](const Vector& terms, const Vector& phase) {
      return kernels().dot(&terms[row * rows.width], phase.data(), rows.width);
    };
    const Complex sum(dot(rows.real, cos) - dot(rows.imag, sin),
                      dot(rows.real, sin) + dot(rows.imag, cos));
    return sum * half_growth * half_growth;
  }
  [[nodiscard]] double rounding(const Rows& rows, std::size_t row) const {
    return rows.rounding[row] * half_growth * half_growth;
  }
};

Harmonics::Harmonics(const NodeSampler& sampler, Layout layout,
                     std::span<const Complex> first_nodes)
    : sampler_(sampler), layout_(layout), first_nodes_(first_nodes) {}

/// For the nodes from `centre` before a harmonic up to `reach` after it.
Vector Harmonics::weights(std::size_t centre) const {
  const std::size_t reach = layout_.reach;
  Vector side(reach + 1, 1);
  if (2 * reach == layout_.spans) {
    side[reach] = 0.5;  // a node that two harmonics share
  } else {
    std::ranges::copy(series_filter(reach), side.begin());
    side[reach] = 0;
  }
  // Conjugate terms are counted by doubling the others.
  side[0] = centre == 0 ? 0.5 : 1;
  Vector all(centre + reach + 1);
  for (std::size_t k = 0; k < all.size(); ++k) {
    all[k] = side[k < centre ? centre - k : k - centre] * 2 / layout_.line.period;
  }
  return all;
}

const Harmonics::Rows& Harmonics::rows(std::size_t from, std::size_t to) const {
  return rows_.get(from, [&] {
    const auto& [line, spans, reach, components, least_noise] = layout_;
    const std::size_t centre = from == 0 ? 0 : reach;
    const Vector weight = weights(centre);
    const std::size_t count = weight.size();
    const std::size_t size = (to - from) * components;
    Rows made{padded(count), Vector(size * padded(count)), Vector(size * padded(count))};
    std::vector<Complex> values(count * components);
    for (std::size_t m = from; m < to; ++m) {
      const std::size_t start = m * spans - centre;
      const std::size_t offset = std::min(start * components, first_nodes_.size());
      const std::size_t known = std::min(values.size(), first_nodes_.size() - offset);
      std::ranges::copy(first_nodes_.subspan(offset, known), values.begin());
      const double noise =
          sampler_(line, start + known / components, std::span(values).subspan(known));
      for (std::size_t c = 0; c < components; ++c) {
        const std::size_t row = made.rounding.size() * made.width;
        TermSizes sizes;
        for (std::size_t k = 0; k < count; ++k) {
          const Complex term = weight[k] * values[k * components + c];
          made.real[row + k] = term.real();
          made.imag[row + k] = term.imag();
          sizes = {std::max(sizes.largest, magnitude(term)), sizes.total + magnitude(term)};
        }
        made.rounding.push_back(rounding_bound(sizes, std::max(noise, least_noise)));
      }
      check_interrupt();
    }
    return made;
  });
}

Harmonics::Phases Harmonics::phases(Steps time, std::size_t width, std::size_t centre) const {
  const auto spans = static_cast<double>(layout_.spans);
  const double share = time.whole / spans + time.rest / layout_.line.period;
  Vector index(width);
  for (std::size_t k = 0; k < width; ++k) {
    index[k] = static_cast<double>(k) - static_cast<double>(centre);
  }
  Phases made{Vector(width), Vector(width),
              std::exp(layout_.line.abscissa * layout_.line.period * share / 2)};
  kernels().delay_transform(index.data(), width, 0, -2 * std::numbers::pi * share, made.cos.data(),
                            made.sin.data());
  return made;
}

Estimate Harmonics::base(Steps time, std::size_t component) const {
  const Rows& own = rows(0, 1);
  const Phases turns = phases(time, own.width, 0);
  return {turns.envelope(own, component).real(), turns.rounding(own, component)};
}

Harmonics::Sum Harmonics::rest(const Request& request) const {
  const Phases turns = phases(request.time, padded(2 * layout_.reach + 1), layout_.reach);
  std::vector<Complex> envelopes;
  std::optional<HarmonicTail> best;
  double rounding = 0;
  bool at_noise = false;
  for (std::size_t count = 1; count <= request.most; count = more_harmonics(count)) {
    const Rows& added = rows(envelopes.size() + 1, count + 1);
    double last_rounding = 0;
    for (std::size_t row = request.component; envelopes.size() < count; row += layout_.components) {
      envelopes.push_back(turns.envelope(added, row));
      rounding += last_rounding = turns.rounding(added, row);
    }
    if (count < request.least) continue;
    const HarmonicTail tail(envelopes, request.has_pulses);
    at_noise = best && !(tail.error() < best->error() / 2) &&
               !(tail.error() > rounding_gain * static_cast<double>(count) * last_rounding);
    if (!best || tail.error() < best->error()) best = tail;
    if (at_noise || tail.error() + rounding <= request.tolerance) break;
  }
  if (!best) return {{0, infinity}};
  const double fraction =
      request.time.rest / layout_.line.period * static_cast<double>(layout_.spans);
  double value = best->sum(fraction);
  for (std::size_t m = best->known(); m > 0; --m) {
    value += (envelopes[m - 1] * harmonic_turn(m, fraction)).real();
  }
  const bool is_finished = best->error() + rounding <= request.tolerance;
  return {{value, (is_finished ? 1 : unfinished_safety) * best->error() + rounding}, at_noise};
}

}  // namespace qcore::detail
