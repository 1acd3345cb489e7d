// Stationary laws by detailed balance: p(n + 1) down(n + 1) = p(n) up(n).

#include "markov/birth_death.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers/extended.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/solve/whole_search.hpp"
#include "runtime/limits.hpp"

namespace qcore::detail {

StateWindow StateWindow::between(std::size_t low, std::size_t high) const {
  low = std::max(low, first);
  high = std::min(high, end());
  if (low >= high) return {};
  const std::span part = std::span(mass).subspan(low - first, high - low);
  return {low, {part.begin(), part.end()}};
}

StateWindow StateWindow::excess(std::size_t level) const {
  if (first > level) return {first - level, mass};
  StateWindow beyond{0, {between(0, level + 1).total()}};
  for (std::size_t n = level + 1; n < end(); ++n) beyond.mass.push_back(at(n));
  return beyond;
}

double StateWindow::total() const { return sum(mass); }

double StateWindow::distance_to(const StateWindow& other) const {
  double distance = other.between(0, first).total() + other.between(end(), no_bound).total();
  for (std::size_t n = first; n < end(); ++n) distance += std::abs(at(n) - other.at(n));
  return distance;
}

double StateWindow::expect(const std::function<double(double)>& weight) const {
  Sum all;
  for (std::size_t i = 0; i < mass.size(); ++i) {
    all += mass[i] * weight(static_cast<double>(first + i));
  }
  return all.value();
}

void StateWindow::add(const StateWindow& other, double factor) {
  if (other.mass.empty() || factor == 0) return;
  if (mass.empty()) first = other.first;
  if (other.first < first) {
    mass.insert(mass.begin(), first - other.first, 0);
    first = other.first;
  }
  add_to(mass, other.mass, factor, other.first - first);
}

void StateWindow::scale(double factor) {
  for (double& term : mass) term *= factor;
}

void StateWindow::trim_ends(double floor) {
  trim(mass, floor);
  const auto kept = std::ranges::find_if(mass, [=](double term) { return term > floor; });
  first += static_cast<std::size_t>(kept - mass.begin());
  mass.erase(mass.begin(), kept);
}

StateWindow unimodal_stationary(const BirthDeathChain& chain, std::size_t last, double floor,
                                std::size_t most) {
  const auto stops_rising = [&](double state) {
    const auto n = static_cast<std::size_t>(state);
    return n >= last || !(chain(n).up > chain(n + 1).down);
  };
  const auto mode =
      static_cast<std::size_t>(least_whole(stops_rising, {0, static_cast<double>(last)}));
  if (mode >= no_bound) return {};
  StateWindow law{mode, {1}};
  Vector& mass = law.mass;
  for (; law.first > 0 && mass.back() > floor && mass.size() <= most; --law.first) {
    mass.push_back(mass.back() * (chain(law.first).down / chain(law.first - 1).up));
  }
  std::ranges::reverse(mass);
  for (std::size_t n = mode; n < last && mass.size() <= most; ++n) {
    const double up = chain(n).up;
    if (up == 0 || mass.back() <= floor) break;
    mass.push_back(mass.back() * (up / chain(n + 1).down));
  }
  if (mass.size() > most) return {};
  law.scale(1 / law.total());
  return law;
}

StateWindow poisson_window(double mean, double floor) {
  const auto infinite_servers = [mean](std::size_t n) {
    return BirthDeathRates{mean, static_cast<double>(n)};
  };
  return unimodal_stationary(infinite_servers, no_bound, floor, max_table);
}

StateWindow stationary_weights(const BirthDeathChain& chain, std::size_t last) {
  const auto walk = [&](const auto& visit) {
    Extended weight = 1;
    for (std::size_t n = 0; !weight.is_zero(); ++n) {
      visit(n, weight);
      if (n == last) break;
      weight *= Extended(chain(n).up) / chain(n + 1).down;
      if (n % 65536 == 65535) check_interrupt();
    }
  };
  Extended greatest = 1;
  walk([&](std::size_t /*n*/, Extended weight) { greatest = std::max(greatest, weight); });
  StateWindow law;
  walk([&](std::size_t n, Extended weight) {
    const double mass = (weight / greatest).value();
    if (mass == 0) return;
    if (law.mass.empty()) law.first = n;
    law.mass.resize(n - law.first);
    law.mass.push_back(mass);
  });
  return law;
}

double TailedWindow::mean_excess(std::size_t level) const {
  const auto over = [&](double n) { return std::max(n - static_cast<double>(level), 0.0); };
  return window.expect(over) +
         beyond() * (over(static_cast<double>(window.end())) + ratio / complement);
}

TailedWindow geometric_law(StateWindow head, double decay_rate) {
  TailedWindow law{std::move(head), std::exp(-decay_rate), -std::expm1(-decay_rate)};
  law.window.scale(1 / law.total());
  return law;
}

}  // namespace qcore::detail
