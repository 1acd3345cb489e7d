// A state is held as its partial sums: s[j] servers are in the phases up to j. Its number is the
// sum of C(s[j] + j, j + 1) over all phases but the last, as in the combinatorial number system.

#include "models/ggc/map_ph_c/busy_servers.hpp"

#include "numerics/numbers/extended.hpp"

namespace qcore::detail::ggc {
namespace {

using PartialSums = std::vector<std::size_t>;

/// Calls `visit(number, sums)` for each state in order.
template <class Visit>
void for_each_state(std::size_t phases, std::size_t count, const Visit& visit) {
  PartialSums sums(phases);
  sums.back() = count;
  for (std::size_t number = 0;; ++number) {
    visit(number, sums);
    const auto step = std::ranges::adjacent_find(sums, std::less());
    if (step == sums.end()) return;
    ++*step;
    std::fill(sums.begin(), step, 0);
  }
}

std::size_t in_phase(const PartialSums& sums, std::size_t phase) {
  return sums[phase] - (phase == 0 ? 0 : sums[phase - 1]);
}

std::size_t count_states(std::size_t phases, std::size_t count) {
  return static_cast<std::size_t>(server_states(phases, count));
}

}  // namespace

double server_states(std::size_t phases, std::size_t count) {
  const std::size_t fewer = std::min(phases - 1, count);
  const auto more = static_cast<double>(std::max(phases - 1, count));
  double ways = 1;
  for (std::size_t j = 1; j <= fewer && ways < infinity; ++j) {
    ways = ways * (more + static_cast<double>(j)) / static_cast<double>(j);
  }
  return ways;
}

BusyServers busy_servers(const PhaseRepresentation& service, std::size_t count) {
  const std::size_t phases = service.phases;
  const std::size_t size = count_states(phases, count);
  const std::size_t fewer = count == 0 ? 0 : count_states(phases, count - 1);
  BusyServers made{{size, size}, {size, fewer}, {fewer, size}};
  if (count == 0) return made;
  for (SparseMatrix* rates : {&made.moves, &made.ends, &made.starts})
    rates->entries.reserve(fewer * phases);
  std::vector<std::size_t> with(phases);  // the state with one more server, by its phase
  for_each_state(phases, count - 1, [&](std::size_t others, const PartialSums& sums) {
    with.back() = others;
    for (std::size_t j = phases - 1; j-- > 0;) with[j] = with[j + 1] + count_states(j + 1, sums[j]);
    for (std::size_t from = 0; from < phases; ++from) {
      const auto alike = static_cast<double>(in_phase(sums, from) + 1);
      made.starts.add(others, with[from], service.initial[from]);
      made.ends.add(with[from], others, alike * service.chain.exits[from]);
      for (std::size_t to = 0; to < phases; ++to) {
        made.moves.add(with[from], with[to], alike * service.chain.moves[from * phases + to]);
      }
    }
  });
  return made;
}

Vector saturated_law(const PhaseRepresentation& service, std::size_t count) {
  Vector shares = service.initial;
  Resolvent<double>(service.chain, 0).apply_to_row(shares);
  const double total = sum(shares);
  shares = times(1 / total, std::move(shares));
  Vector law;
  law.reserve(count_states(service.phases, count));
  const Extended orders = factorial(count);
  for_each_state(service.phases, count, [&](std::size_t /*number*/, const PartialSums& sums) {
    Extended multinomial = orders;
    for (std::size_t j = 0; j < service.phases; ++j) {
      multinomial *= power(Extended(shares[j]), in_phase(sums, j)) / factorial(in_phase(sums, j));
    }
    law.push_back(multinomial.value());
  });
  return law;
}

}  // namespace qcore::detail::ggc
