#include "arrivals/fit/rates.hpp"

#include <cmath>
#include <set>

#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {
namespace {

TransitionRates with_spare_states(const TransitionRates& rates, std::size_t count) {
  TransitionRates larger(rates.size() + count);
  rates.for_each([&](double rate, std::size_t i, std::size_t j, bool is_arrival) {
    (is_arrival ? larger.arriving : larger.silent)(i, j) = rate;
  });
  return larger;
}

/// For each pair of states, the slowest transition on the best round trip between them.
Matrix mutual_bottlenecks(Matrix moves) {
  const std::size_t size = moves.rows();
  for (std::size_t k = 0; k < size; ++k) {
    moves(k, k) = infinity;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) {
        moves(i, j) = std::max(moves(i, j), std::min(moves(i, k), moves(k, j)));
      }
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) moves(i, j) = std::min(moves(i, j), moves(j, i));
  }
  return moves;
}

}  // namespace

Vector TransitionRates::logarithms() const {
  Vector values;
  for_each([&](double rate, std::size_t, std::size_t, bool) { values.push_back(std::log(rate)); });
  return values;
}

TransitionRates TransitionRates::with_logarithms(const Vector& logarithms) const {
  TransitionRates other(size());
  auto next = logarithms.begin();
  for_each([&](double, std::size_t i, std::size_t j, bool is_arrival) {
    (is_arrival ? other.arriving : other.silent)(i, j) = std::exp(*next++);
  });
  return other;
}

TransitionRates thinned(TransitionRates rates, double share) {
  rates.silent.add(1 - share, rates.arriving);
  for (std::size_t i = 0; i < rates.size(); ++i) rates.silent(i, i) = 0;
  rates.arriving *= share;
  return rates;
}

UnitProcess::UnitProcess(TransitionRates given) : rates(std::move(given)), moves(rates.silent) {
  const std::size_t size = rates.size();
  moves += rates.arriving;
  Matrix away = moves;
  Vector returns(size);
  for (std::size_t i = 0; i < size; ++i) returns[i] = std::exchange(away(i, 0), 0);
  returns[0] = size == 1 ? 1 : returns[0];
  until_return = fundamental_matrix(away, returns);
  stationary.assign(until_return.row(0).begin(), until_return.row(0).end());
  const double cycle = sum(stationary);
  for (double& share : stationary) share /= cycle;

  const double slowing = 1 / sum(stationary * rates.arriving);
  for (Matrix* matrix : {&rates.silent, &rates.arriving, &moves}) *matrix *= slowing;
  until_return *= 1 / slowing;
  arrival_rates = rates.arriving.row_sums();
}

TransitionRates with_regime(const UnitProcess& process, const Regime& regime) {
  TransitionRates rates = with_spare_states(process.rates, 1);
  const std::size_t added = process.rates.size();
  for (std::size_t i = 0; i < added; ++i) {
    rates.silent(i, added) = regime.share / (1 - regime.share) / regime.duration;
    rates.silent(added, i) = process.stationary[i] / regime.duration;
  }
  rates.arriving(added, added) = regime.rate;
  return rates;
}

TransitionRates with_batches(const TransitionRates& rates, std::size_t state, double size,
                             double rate) {
  constexpr double single = 0.1;  // a rate of 0 would be no variable of the fit
  TransitionRates batched = with_spare_states(rates, 1);
  const std::size_t added = rates.size();
  batched.arriving(state, state) *= single;
  batched.silent(state, added) = (1 - single) * rates.arriving(state, state) / size;
  batched.silent(added, state) = rate / size;
  batched.arriving(added, added) = rate;
  return batched;
}

std::vector<Group> close_groups(const UnitProcess& process, std::size_t most) {
  const Matrix links = mutual_bottlenecks(process.moves);
  std::set<Group> groups;
  for (std::size_t i = 0; i < links.rows(); ++i) {
    for (const double least : links.row(i)) {
      Group group;
      for (std::size_t j = 0; j < links.rows(); ++j) {
        if (links(i, j) >= least) group.push_back(j);
      }
      if (group.size() > 1 && group.size() <= std::min(most, links.rows() - 1))
        groups.insert(group);
    }
  }
  return {groups.begin(), groups.end()};
}

TransitionRates with_split_stay(const UnitProcess& process, const Group& group) {
  const std::size_t size = process.rates.size();
  std::vector<std::size_t> copy(size);  // or 0 outside the group
  for (std::size_t k = 0; k < group.size(); ++k) copy[group[k]] = size + k;
  TransitionRates split = with_spare_states(process.rates, group.size());
  double leaving = 0;
  process.rates.for_each([&](double rate, std::size_t i, std::size_t j, bool is_arrival) {
    Matrix& matrix = is_arrival ? split.arriving : split.silent;
    if (copy[i] == 0) return;
    if (copy[j] != 0) {
      matrix(copy[i], copy[j]) = rate;
    } else {
      matrix(copy[i], j) = 2 * std::exchange(matrix(i, j), 0);
      leaving += 2 * process.stationary[i] * rate;
    }
  });
  double share = 0;
  for (const std::size_t i : group) share += process.stationary[i];
  for (const std::size_t i : group) split.silent(i, copy[i]) = leaving / share;
  return split;
}

TransitionRates with_split_gap(const TransitionRates& rates, std::size_t state) {
  TransitionRates split = with_spare_states(rates, 1);
  const std::size_t added = rates.size();
  for (std::size_t j = 0; j < added; ++j) {
    split.silent(added, j) = rates.silent(state, j);
    split.arriving(added, j) = 2 * std::exchange(split.arriving(state, j), 0);
  }
  split.silent(state, added) = sum(split.arriving.row(added));
  return split;
}

}  // namespace qcore::detail
