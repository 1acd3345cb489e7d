// Mixtures, with the hyperexponential law.

#include <algorithm>
#include <cmath>

#include "distributions/thinned_law.hpp"
#include "numerics/checks.hpp"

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

template <class Number>
void add_weighted(std::vector<Number>& sum, double weight, const std::vector<Number>& terms) {
  if (sum.size() < terms.size()) sum.resize(terms.size());
  for (std::size_t k = 0; k < terms.size(); ++k) sum[k] += weight * terms[k];
}

class MixtureLaw final : public ThinnedLaw {
 public:
  explicit MixtureLaw(std::vector<Component> components)
      : ThinnedLaw(expect<double>(components, [](const InputLaw& law) { return law.mean(); })),
        components_(std::move(components)) {
    for (const Component& component : components_) {
      support_.low = std::min(support_.low, component->support().low);
      support_.high = std::max(support_.high, component->support().high);
      tail_index_ = std::min(tail_index_, component->tail_index());
    }
  }

  Support support() const override { return support_; }
  double tail_index() const override { return tail_index_; }

  Wide moment(std::size_t order) const override {
    return expect<Wide>(components_, [&](const InputLaw& law) { return law.moment(order); });
  }

  Wide central_moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index_) return infinity;
    return expect<Wide>(components_, [&](const InputLaw& law) {
      const Wide shift = law.mean() - mean();
      const Wide variance = law.central_moment(2);
      if (order == 2) return variance + shift * shift;
      const Wide third = law.central_moment(3);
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
    if (plain.real() > -12) return plain;  // below that, the components may keep more digits
    double largest = -infinity;
    for (const Component& component : components_)
      largest = std::max(largest, component->log_transform(s).real());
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
    const Wide norm = bias == 0 ? 1 : moment(bias);
    for (const Component& component : components_) {
      const double weight =
          component.weight * (bias == 0 ? 1 : (component->moment(bias) / norm).value());
      if (weight == 0) continue;
      const ArrivalCounts part = component->counts(rate, size, bias);
      add_weighted(total.mass, weight, part.mass);
      total.tail += weight * part.tail;
      total.excess += weight * part.excess;
    }
    return total;
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    std::vector<Complex> total;
    for (const Component& component : components_) {
      add_weighted(total, component.weight, component->discounted_counts(rate, s, size, floor));
    }
    return total;
  }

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

  Texture texture() const override {
    return texture_.get([&] {
      Texture all{.cost = 0};
      for (const Component& component : components_) all.merge(component->texture());
      // Peaked components bunch together at spacings that none of them has alone.
      if (!all.periods.empty()) {
        if (all.periods.size() > 3) all.periods.resize(3);
        all.merge({.periods = scan_periods(), .cost = 0});
      }
      return all;
    });
  }

 private:
  std::vector<Component> components_;
  Support support_{infinity, 0};
  double tail_index_ = infinity;
  Lazy<Vector> edges_;
  Lazy<Texture> texture_;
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
  return mix(components, weights, check_weights("weights", weights));
}

Distribution hyperexponential(const std::vector<double>& probabilities,
                              const std::vector<double>& rates) {
  const double total = check_probabilities("probabilities", probabilities);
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
