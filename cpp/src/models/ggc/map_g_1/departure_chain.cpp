#include "models/ggc/map_g_1/departure_chain.hpp"

#include <array>
#include <stdexcept>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail::ggc {
namespace {

/// Entries of one matrix for each level: 256 MB, of which five are held at once.
constexpr std::size_t most_entries = std::size_t{1} << 25;
/// Multiply-adds: a few minutes.
constexpr double most_cost = 2e12;
/// A solve drops chances below a floor, and stands if no result is under 1e16 times that. This
/// allows for a queue that takes 1e8 services to forget an error. A heavy tail makes each floor
/// cost several times the last.
constexpr std::array first_floors{1e-22, 1e-32};
constexpr double sure_factor = 1e16;

using Blocks = DepartureSolver::Blocks;

Blocks blocks_of(const ServiceCounts& service, std::size_t capacity, const Matrix& passage) {
  const std::size_t m = passage.rows();
  Matrix start(capacity * m, m);
  start.set_block(0, 0, Matrix::identity(m));
  const Matrix counts = service.at_end(start, m);
  std::size_t size = capacity;
  while (size > 1 && std::ranges::max(counts.storage((size - 1) * m, m)) == 0) --size;
  Blocks blocks{Matrix(size * m, m), std::vector<Matrix>(size)};
  const Matrix back = passage.transposed();
  for (std::size_t k = size; k-- > 0;) {
    blocks.filled[k] = counts.block(k * m, 0, m, m).transposed();
    blocks.counts.set_block(k * m, 0, blocks.filled[k]);
    if (k + 1 < size) blocks.filled[k].add_product(back, blocks.filled[k + 1]);
  }
  return blocks;
}

/// The law just after a departure, with a row for each level, of any size.
Matrix after_departures(const Blocks& blocks, const Matrix& wake, std::size_t capacity) {
  const std::size_t m = wake.rows();
  const std::size_t size = blocks.filled.size();
  const auto filled = [&](std::size_t k) { return k < size ? blocks.filled[k] : Matrix(m, m); };
  // From the lowest level that is left: to itself and each level short of the top, and to the top.
  Matrix row = blocks.counts * wake.transposed();
  Matrix top = filled(capacity - 1) * wake.transposed();
  Matrix next = row;
  const Matrix none = blocks.counts.block(0, 0, m, m).transposed();
  Matrix falls(capacity * m, m);  // visits to a level, for each visit to the one above
  const Vector ones(size * m, 1);
  for (std::size_t n = 0; n + 1 < capacity; ++n) {
    const std::size_t above = (std::min(size, capacity - 1 - n) - 1) * m;
    const Vector exits = plus(first(ones, m) * top, first(ones, above) * row.block(m, 0, above, m));
    const Matrix fall = none * fundamental_matrix(row.block(0, 0, m, m).transposed(), exits);
    falls.set_block(n * m, 0, fall);
    const Matrix back = fall.transposed();
    std::ranges::copy(blocks.counts.storage(m, above), next.storage().begin());
    std::ranges::fill(next.storage(above, m), 0.0);
    add_product(next.storage(0, above), row.storage(m, above), back);
    std::swap(row, next);
    top = filled(capacity - 1 - n).add_product(top, back);
    check_interrupt();
  }

  Matrix law(capacity, m);
  std::vector<Extended> sizes(capacity, 1);
  Vector level = stationary_law(top.transposed());
  Extended total = 1;
  for (std::size_t n = capacity; n-- > 0;) {
    std::ranges::copy(level, law.row(n).begin());
    if (n == 0) break;
    level = level * falls.block((n - 1) * m, 0, m, m);
    const double mass = sum(level);
    for (double& share : level) share = mass > 0 ? share / mass : 0;
    total += sizes[n - 1] = sizes[n] * mass;
  }
  for (std::size_t n = 0; n < capacity; ++n) {
    for (double& share : law.row(n)) share *= (sizes[n] / total).value();
  }
  return law;
}

}  // namespace

std::size_t most_capacity(std::size_t states) { return most_entries / (states * padded(states)); }

DepartureChain DepartureSolver::solve_above(double floor, std::size_t capacity) {
  const std::size_t m = arrivals_.size();
  ServiceCounts counts(arrivals_, arrivals_.arriving * passage_, service_, floor);
  if (capacity > most_capacity(m) || counts.cost(capacity) > most_cost) {
    throw std::invalid_argument(
        "a queue of " + std::to_string(capacity) + " customers is too long to count with these " +
        std::to_string(m) + " arrival states and a general service; ask for a shorter one, or " +
        "use simulate");
  }
  const Matrix idling = fundamental_matrix(arrivals_.silent, arrivals_.rates);
  const Matrix wake = idling * arrivals_.arriving;
  auto& [reach, blocks] = blocks_[floor];
  if (reach < capacity) {
    // A search that comes back for more will soon ask for a little more again.
    reach = reach == 0 ? capacity : std::min(capacity + capacity / 8, most_capacity(m));
    blocks = blocks_of(counts, reach, passage_);
  }
  const Matrix left = after_departures(blocks, wake, capacity);
  Matrix starts(capacity, m);
  starts.set_block(0, 0, left.block(1, 0, capacity - 1, m));
  add_product(starts.storage(0, 1), left.storage(0, 1), wake);
  const Matrix busy = counts.time_spent(starts);
  Vector times = busy.row_sums();
  times.insert(times.begin(), sum(left.row(0) * idling));
  const std::span<const double> full = busy.row(capacity - 1);
  return {std::move(counts), std::move(starts),
          std::move(times),  Vector(full.begin(), full.end()),
          sum(left.row(0)),  sum(left.storage(1, capacity - 1))};
}

DepartureChain DepartureSolver::solve(std::size_t capacity) {
  for (const double floor : first_floors) {
    DepartureChain chain = solve_above(floor, capacity);
    const double least = std::min(std::ranges::min(chain.times), dot(chain.full, arrivals_.rates));
    if (least >= sure_factor * floor) return chain;
  }
  return solve_above(vanishing, capacity);
}

}  // namespace qcore::detail::ggc
