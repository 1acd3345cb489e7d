// Mixtures, with the hyperexponential law.

#include <algorithm>
#include <cmath>

#include "distributions/counts/thinned_law.hpp"
#include "distributions/lattice.hpp"
#include "distributions/phase_representation.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

struct Component {
  Distribution owner;
  double weight;

  const InputLaw* operator->() const { return &law_of(owner); }
};

template <class Value, class Read>
Value expect(const std::vector<Component>& components, const Read& read) {
  Value total{};
  for (const Component& component : components) {
    total += component.weight * read(law_of(component.owner));
  }
  return total;
}

/// The components' chains side by side, if each has one or is the constant zero.
std::shared_ptr<const PhaseRepresentation> joined_phases(const std::vector<Component>& components) {
  const auto all = std::make_shared<PhaseRepresentation>();
  std::vector<std::pair<double, std::shared_ptr<const PhaseRepresentation>>> parts;
  for (const Component& component : components) {
    if (component->mean() == 0) continue;
    const auto part = component->phase_type();
    if (!part) return {};
    all->phases += part->phases;
    if (all->phases <= most_stored_phases) parts.emplace_back(component.weight, part);
  }
  if (all->phases > most_stored_phases) return all;
  if (parts.empty()) return {};
  all->chain.moves.resize(all->phases * all->phases);
  for (const auto& [weight, part] : parts) {
    const std::size_t offset = all->initial.size();
    for (std::size_t i = 0; i < part->phases; ++i) {
      all->initial.push_back(weight * part->initial[i]);
      all->chain.exits.push_back(part->chain.exits[i]);
      std::copy_n(&part->chain.moves[i * part->phases], part->phases,
                  &all->chain.moves[(offset + i) * all->phases + offset]);
    }
  }
  return all;
}

class MixtureLaw final : public ThinnedLaw {
 public:
  explicit MixtureLaw(std::vector<Component> components)
      : ThinnedLaw(expect<double>(components, [](const InputLaw& law) { return law.mean(); })),
        components_(std::move(components)) {
    std::vector<Nesting> inner;
    for (const Component& component : components_) {
      inner.push_back(component->nesting());
      support_.low = std::min(support_.low, component->support().low);
      support_.high = std::max(support_.high, component->support().high);
      tail_index_ = std::min(tail_index_, component->tail_index());
    }
    nesting_ = Nesting::of(inner);
  }

  Support support() const override { return support_; }
  double tail_index() const override { return tail_index_; }
  Nesting nesting() const override { return nesting_; }

  Extended moment(std::size_t order) const override {
    return expect<Extended>(components_, [&](const InputLaw& law) { return law.moment(order); });
  }

  Extended central_moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index_) return infinity;
    return expect<Extended>(components_, [&](const InputLaw& law) {
      const Extended shift = law.mean() - mean();
      const Extended variance = law.central_moment(2);
      if (order == 2) return variance + shift * shift;
      const Extended third = law.central_moment(3);
      if (order == 3) return third + shift * (3 * variance + shift * shift);
      return law.central_moment(4) + shift * (4 * third + shift * (6 * variance + shift * shift));
    });
  }

  double probability(double x, Side side) const override {
    return expect<double>(components_,
                          [&](const InputLaw& law) { return law.probability_anywhere(x, side); });
  }

  double density(double x) const override {
    return expect<double>(components_,
                          [&](const InputLaw& law) { return law.density_anywhere(x); });
  }

  double integrated_sf(double x, Side side) const override {
    return expect<double>(components_,
                          [&](const InputLaw& law) { return law.integrated_sf(x, side); });
  }

  double damped_cdf(double rate, double x) const override {
    return expect<double>(components_,
                          [&](const InputLaw& law) { return law.damped_cdf(rate, x); });
  }

  Transform transform(Complex s) const override {
    Transform total{};
    for (const Component& component : components_) {
      const Transform part = component->transform(s);
      total.value += component.weight * part.value;
      total.complement += component.weight * part.complement;
    }
    return total;
  }

  Complex log_transform(Complex s) const override {
    const Complex plain = InputLaw::log_transform(s);
    // Where the value is small or may overflow, the components may keep more digits.
    if (plain.real() > -12 && plain.real() < overflowing_exponent) return plain;
    double largest = -infinity;
    for (const Component& component : components_)
      largest = std::max(largest, component->log_transform(s).real());
    if (std::isinf(largest)) return largest;
    return largest + std::log(expect<Complex>(components_, [&](const InputLaw& law) {
             return std::exp(law.log_transform(s) - largest);
           }));
  }

  Complex transform_remainder(Complex s) const override {
    return expect<Complex>(components_,
                           [&](const InputLaw& law) { return law.transform_remainder(s); });
  }

  ArrivalCounts direct_counts(double rate, std::size_t size, std::size_t bias) const override {
    ArrivalCounts total;
    const Extended norm = bias == 0 ? 1 : moment(bias);
    for (const Component& component : components_) {
      const double weight =
          component.weight * (bias == 0 ? 1 : (component->moment(bias) / norm).value());
      if (weight == 0) continue;
      const ArrivalCounts part = component->counts(rate, size, bias);
      add_to(total.mass, part.mass, weight);
      total.tail += weight * part.tail;
      total.excess += weight * part.excess;
    }
    return total;
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    std::vector<Complex> total;
    for (const Component& component : components_) {
      add_to(total, component->discounted_counts(rate, s, size, floor), component.weight);
    }
    return total;
  }

  std::shared_ptr<const PhaseRepresentation> phase_type() const override {
    return joined_phases(components_);
  }

  std::vector<Atom> atoms() const override { return gather(&InputLaw::atoms); }
  std::vector<Atom> peaks() const override { return gather(&InputLaw::peaks); }

  std::span<const double> edges() const override {
    return edges_.get([&] {
      Vector all;
      for (const Component& component : components_) {
        all.insert(all.end(), component->edges().begin(), component->edges().end());
      }
      std::ranges::sort(all);
      all.erase(std::unique(all.begin(), all.end()), all.end());
      return all;
    });
  }

  Regularity regularity() const override {
    return regularity_.get([&] {
      Regularity all{.cost = 0};
      for (const Component& component : components_) {
        Regularity own = component->regularity();
        own.rough = false;  // their lattice is best found from all the edges at once
        own.tilted_periods = {};
        all.merge(own);
        all.periods.resize(std::min(all.periods.size(), most_own_periods));
      }
      all.rough = !edges().empty();
      all.lattice = lattice_through(edges());
      if (all.periods.empty() && !all.rough) return all;
      // Peaked components bunch together at spacings that none of them has alone.
      const bool discrete = is_discrete(*this);
      if (discrete) all.periods.clear();
      const double finest = discrete && all.lattice ? 2 * all.lattice->span : 0;
      all.merge(scanned_periods(finest));
      return all;
    });
  }

 private:
  /// Of the components' own periods. Each costs a short series in every octave of time.
  static constexpr std::size_t most_own_periods = 3;

  std::vector<Atom> gather(std::vector<Atom> (InputLaw::*atoms_of)() const) const {
    std::vector<Atom> all;
    for (const Component& component : components_) {
      for (const Atom& atom : (law_of(component.owner).*atoms_of)()) {
        all.push_back({atom.time, component.weight * atom.mass});
      }
    }
    return joined(std::move(all));
  }

  std::vector<Component> components_;
  Support support_{infinity, 0};
  double tail_index_ = infinity;
  Nesting nesting_;
  Lazy<Vector> edges_;
  Lazy<Regularity> regularity_;
};

Distribution mix(const std::vector<Distribution>& distributions, const std::vector<double>& weights,
                 double total) {
  std::vector<Component> components;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) components.push_back({distributions[i], weights[i] / total});
  }
  if (components.size() == 1) return components.front().owner;
  return make<Distribution, MixtureLaw>(std::move(components));
}

Distribution mixture(const std::vector<Distribution>& components,
                     const std::vector<double>& weights) {
  check_same_length("weights", weights.size(), "components", components.size());
  check_weights("weights", weights);
  return mix(components, weights, sum(weights));
}

Distribution hyperexponential(const std::vector<double>& probabilities,
                              const std::vector<double>& rates) {
  check_probabilities("probabilities", probabilities);
  const double total = sum(probabilities);
  check_same_length("rates", rates.size(), "probabilities", probabilities.size());
  std::vector<Distribution> phases;
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (!(rates[i] > 0 && rates[i] < infinity)) refuse("rates", "finite and positive", rates[i], i);
    phases.push_back(Exponential({.rate = rates[i]}));
  }
  return mix(phases, probabilities, total);
}

}  // namespace

Mixture::Mixture(const std::vector<Distribution>& components, const std::vector<double>& weights)
    : Distribution(mixture(components, weights)) {}

HyperExponential::HyperExponential(const std::vector<double>& probabilities,
                                   const std::vector<double>& rates)
    : Distribution(hyperexponential(probabilities, rates)) {}

}  // namespace qcore
