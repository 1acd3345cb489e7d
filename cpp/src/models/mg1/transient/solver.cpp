#include "models/mg1/transient/solver.hpp"

#include <bit>

#include "models/mg1/transient/levels.hpp"
#include "models/mg1/transient/moments.hpp"
#include "numerics/inversion/inverter.hpp"

namespace qcore::detail {
namespace {

constexpr std::size_t first_block = 64;
constexpr std::size_t largest_block = 4096;

/// The levels that are inverted together with n. The empty system needs no pass at all.
std::pair<std::size_t, std::size_t> block_of(std::size_t n, bool has_buffer) {
  if (n == 0 && !has_buffer) return {0, 1};
  std::size_t from = has_buffer ? 0 : 1;
  for (std::size_t to = first_block; to <= largest_block; from = std::exchange(to, 4 * to)) {
    if (n < to) return {from, to};
  }
  from = n / largest_block * largest_block;
  return {from, from + largest_block};
}

}  // namespace

const Regularity& TransientSolver::regularity() const {
  return regularity_.get([&] { return queue_.regularity(); });
}

Regularity TransientSolver::regularity_for(std::size_t levels) const {
  Regularity own = regularity();
  const auto size = static_cast<double>(std::max(levels, queue_.threshold));
  own.cost = own.cost * (levels > 1 ? 25 : 8) + 20 * size * std::min(size, 60.0);
  return own;
}

Estimate TransientSolver::level(double t, std::size_t n, bool cumulative) const {
  const auto [from, end] = block_of(n, queue_.is_finite());
  const Inverter& inverter =
      *levels_.get(from, [&, from = from, to = std::min(end, queue_.capacity + 1)] {
        const auto transforms = [=, this](Complex s, std::span<Complex> out) {
          const std::vector<Complex> levels = level_transforms(queue_, initial_, s, to);
          Complex below = 0;
          for (std::size_t k = 0; k < to; ++k) {
            below += term_at(levels, k);
            if (k < from) continue;
            out[2 * (k - from)] = term_at(levels, k);
            out[2 * (k - from) + 1] = below;
          }
          return 0.0;
        };
        return std::make_unique<Inverter>(transforms, 2 * (to - from), regularity_for(to));
      });
  return inverter.at(t, 2 * (n - from) + (cumulative ? 1 : 0),
                     [&](double /*value*/) { return tolerance(); });
}

Estimate TransientSolver::moment(double t, std::size_t order, std::size_t centre,
                                 double precision) const {
  const std::size_t orders = std::bit_ceil(order);
  // A buffer's sums, and the harmonics of a lattice, magnify rounding.
  const bool is_noisy = queue_.is_finite() || regularity().span();
  const Inverter& inverter = *moments_.get({centre, orders}, [&] {
    const auto transforms = [=, this](Complex s, std::span<Complex> out) {
      return moment_transforms(queue_, initial_, centre, s, out);
    };
    // A moment may grow like t^order, and its alias lies at up to 9 t, or 33 t through noise.
    const double damping = default_damping + (is_noisy ? 3.5 : 2.2) * static_cast<double>(orders);
    const std::size_t levels = queue_.is_finite() ? queue_.capacity : 2;
    return std::make_unique<Inverter>(transforms, orders, regularity_for(levels), damping);
  });
  const auto within = [](double share) {
    return [share](double value) { return share * std::max(1.0, std::abs(value)); };
  };
  if (!is_noisy) return inverter.at(t, order - 1, within(precision));
  return inverter.through_noise(t, order - 1, within(precision),
                                within(std::max(precision, tolerance() / 4)));
}

}  // namespace qcore::detail
