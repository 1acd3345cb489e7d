#include "arrivals/fit/rates.hpp"

#include <cmath>

#include "markov/fundamental_matrix.hpp"
#include "numerics/sum.hpp"

namespace qcore::detail {
namespace {

TransitionRates with_spare_state(const TransitionRates& rates) {
  TransitionRates larger(rates.size() + 1);
  rates.for_each([&](double rate, std::size_t i, std::size_t j, bool is_arrival) {
    (is_arrival ? larger.arriving : larger.silent)(i, j) = rate;
  });
  return larger;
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
  TransitionRates rates = with_spare_state(process.rates);
  const std::size_t added = process.rates.size();
  for (std::size_t i = 0; i < added; ++i) {
    rates.silent(i, added) = regime.share / (1 - regime.share) / regime.duration;
    rates.silent(added, i) = process.stationary[i] / regime.duration;
  }
  rates.arriving(added, added) = regime.rate;
  return rates;
}

TransitionRates with_split_stay(const TransitionRates& rates, std::size_t state) {
  TransitionRates split = with_spare_state(rates);
  const std::size_t added = rates.size();
  double leaving = 0;
  for (Matrix* matrix : {&split.silent, &split.arriving}) {
    for (std::size_t j = 0; j < added; ++j) {
      if (j != state) leaving += (*matrix)(added, j) = 2 * std::exchange((*matrix)(state, j), 0);
    }
  }
  split.silent(state, added) = leaving;
  split.arriving(added, added) = rates.arriving(state, state);
  return split;
}

TransitionRates with_split_gap(const TransitionRates& rates, std::size_t state) {
  TransitionRates split = with_spare_state(rates);
  const std::size_t added = rates.size();
  for (std::size_t j = 0; j < added; ++j) {
    split.silent(added, j) = rates.silent(state, j);
    split.arriving(added, j) = 2 * std::exchange(split.arriving(state, j), 0);
  }
  split.silent(state, added) = sum(split.arriving.row(added));
  return split;
}

}  // namespace qcore::detail
