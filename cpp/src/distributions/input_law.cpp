#include "distributions/input_law.hpp"

#include <cmath>

#include "distributions/lattice.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/inversion/sampled_transform.hpp"
#include "numerics/sequences/convolve.hpp"
#include "variables/draws.hpp"

namespace qcore::detail {
namespace {

/// Sums of times with a greater cv than this are smooth by the time that a series could miss it.
constexpr double peaked_cv = 0.45;

bool is_peaked(const InputLaw& law) {
  return law.mean() > 0 && sqrt(law.central_moment(2)) < peaked_cv * law.mean();
}

}  // namespace

ArrivalCounts counts_of_sum(const ArrivalCounts& a, const ArrivalCounts& b, double mean_of_a,
                            std::size_t size) {
  ArrivalCounts total{convolve(std::span(a.mass), std::span(b.mass), size), b.tail,
                      b.excess + b.tail * mean_of_a};
  // With j of b's arrivals, the sum passes the size if A passes size - j.
  double tail = a.tail;
  double excess = a.excess;
  for (std::size_t j = 0; j < b.mass.size(); ++j) {
    if (j > 0) {
      excess += tail;
      tail += term_at(a.mass, size - j);
    }
    total.tail += b.mass[j] * tail;
    total.excess += b.mass[j] * excess;
  }
  return total;
}

std::optional<double> InputLaw::constant() const {
  const Support range = support();
  if (range.low == range.high) return range.low;
  return {};
}

Complex InputLaw::log_transform(Complex s) const {
  const Transform plain = transform(s);
  return magnitude(plain.complement) < 0.5 ? log1p(-plain.complement) : std::log(plain.value);
}

const SampledTransform& InputLaw::sampled_transform(int octave, std::size_t first) const {
  return *samples_.get({octave, first}, [&] {
    const BromwichLine line = BromwichLine::for_octave(octave);
    auto samples = std::make_shared<SampledTransform>();
    for (std::size_t k = 0; k < first_terms; ++k) {
      const Transform own = transform(line.node(first + k));
      samples->value.set(k, own.value);
      samples->complement.set(k, own.complement);
      samples->tail.set(k, own.complement * reciprocal(line.node(first + k)));
    }
    return samples;
  });
}

const QuantileTable& InputLaw::quantile_table() const {
  return *quantiles_.get(true, [&] {
    // The size of an ordinary run. It is fixed, so that runs of any length share their draws.
    constexpr std::size_t draws = 1 << 20;
    if (!is_discrete(*this)) {
      QuantileTable table(*this, draws);
      table.add_cells();
      return std::make_shared<const QuantileTable>(std::move(table));
    }
    Vector times;
    Vector masses;
    for (const Atom& atom : atoms()) {
      times.push_back(atom.time);
      masses.push_back(atom.mass);
    }
    return std::make_shared<const QuantileTable>(std::move(times), std::move(masses));
  });
}

Series InputLaw::moment_series(std::size_t order) const {
  std::vector<Extended> terms(order + 1, 1);
  Extended divisor = 1;
  for (std::size_t k = 1; k <= order; ++k) {
    divisor *= static_cast<double>(k);
    terms[k] = moment(k) / divisor;
  }
  return Series(std::move(terms));
}

std::vector<Atom> InputLaw::peaks() const {
  std::vector<Atom> all = atoms();
  if (all.empty() && is_peaked(*this)) all.push_back({mean_, 1});
  return all;
}

Regularity InputLaw::regularity() const {
  Regularity regularity{.rough = !edges().empty(), .lattice = lattice_through(edges())};
  if (is_peaked(*this)) regularity.periods = {mean_};
  return regularity;
}

}  // namespace qcore::detail
