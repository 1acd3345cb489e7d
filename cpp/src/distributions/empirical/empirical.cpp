#include "distributions/empirical/empirical.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/counts/thinned_law.hpp"
#include "distributions/empirical/sample_tree.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore {

using namespace detail;

namespace {

template <class Term>
double expect(const Samples& samples, const Term& term) {
  check_interrupt();
  Sum total;
  for (std::size_t i = 0; i < samples.time.size(); ++i) {
    total += samples.weight[i] * term(samples.time[i]);
  }
  return total.value();
}

class EmpiricalLaw final : public ThinnedLaw {
 public:
  EmpiricalLaw(Samples samples, double tolerance)
      : ThinnedLaw(expect(samples, [](double x) { return x; })),
        samples_(std::move(samples)),
        tree_(samples_),
        tolerance_(tolerance) {}

  Support support() const override { return {samples_.time.front(), largest()}; }

  std::vector<Atom> atoms() const override {
    std::vector<Atom> all(samples_.time.size());
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = {samples_.time[i], samples_.weight[i]};
    return all;
  }

  std::span<const double> edges() const override {
    return std::span(samples_.time).subspan(samples_.time.front() > 0 ? 0 : 1);
  }

  Extended moment(std::size_t order) const override {
    if (order == 1) return mean();
    return moments_.get(order, [&] {
      return expect(samples_, [&](double x) { return power(x / largest(), order); }) *
             power(Extended(largest()), order);
    });
  }

  Extended central_moment(std::size_t order) const override {
    return expect(samples_, [&](double x) { return power((x - mean()) / largest(), order); }) *
           power(Extended(largest()), order);
  }

  double probability(double x, Side side) const override {
    return (side == Side::lower ? samples_.lower : samples_.upper)[count_up_to(x)];
  }

  double quantile(double p, Side side) const override {
    // The slack lets a level such as 0.3 meet three tenths, however they round.
    const std::span sums = std::span(side == Side::lower ? samples_.lower : samples_.upper);
    const auto reached =
        std::ranges::partition_point(sums.subspan(1, sums.size() - 2), [&](double sum) {
          return side == Side::lower ? sum < p * (1 - 4 * epsilon) : sum > p * (1 + 4 * epsilon);
        });
    return samples_.time[static_cast<std::size_t>(reached - sums.begin()) - 1];
  }

  double density(double /*x*/) const override { return 0; }

  double integrated_sf(double x, Side side) const override {
    const Areas& areas = areas_.get([&] { return areas_under_sf(); });
    const std::size_t i = count_up_to(x);
    const Vector& time = samples_.time;
    if (side == Side::lower)
      return areas.lower[i] + (x - (i == 0 ? 0 : time[i - 1])) * samples_.upper[i];
    return i == time.size() ? 0 : areas.upper[i] + (time[i] - x) * samples_.upper[i];
  }

  double damped_cdf(double rate, double x) const override {
    Rule rule = tree_.rule_for({.frequency = rate, .horizon = x, .exact_horizon = true});
    return decayed_sum(rule, rate).real();
  }

  Transform transform(Complex s) const override {
    if (magnitude(s) * largest() <= 1) {
      const Complex complement = s * mean() - transform_remainder(s);
      return {1.0 - complement, complement};
    }
    if (-s.real() * largest() > 700) return divergent;
    Rule rule = tree_.rule_for({.frequency = std::abs(s), .horizon = horizon(s)});
    const Complex value = decayed_sum(rule, s);
    return {value, 1.0 - value};
  }

  Complex log_transform(Complex s) const override {
    const double delay = samples_.time.front();
    if (s.real() * delay < 1) return InputLaw::log_transform(s);
    Rule rule = tree_.rule_for({.frequency = std::abs(s), .horizon = horizon(s)});
    for (double& time : rule.time) time -= delay;
    return std::log(decayed_sum(rule, s)) - s * delay;
  }

  Complex transform_remainder(Complex s) const override {
    if (magnitude(s) * largest() > 1) return s * mean() - transform(s).complement;
    const Vector& terms = taylor_.get([&] {
      const Rule rule = tree_.rule_for({.bias = GaussRule::size});
      Vector made(GaussRule::size - 2);
      for (std::size_t i = 0; i < rule.time.size(); ++i) {
        double term = rule.weight[i] * (rule.time[i] / largest());
        for (std::size_t k = 0; k < made.size(); ++k) {
          made[k] += term *= rule.time[i] / largest() / static_cast<double>(k + 2);
        }
      }
      return made;
    });
    const Complex z = -s * largest();
    return z * z * polynomial_at(terms, z);
  }

  ArrivalCounts direct_counts(double rate, std::size_t size, std::size_t bias) const override {
    if (rate == 0) return {{1}};
    Rule rule = tree_.rule_for({.rate = rate, .count = static_cast<double>(size), .bias = bias});
    if (bias > 0) {
      const double norm = (moment(bias) / power(Extended(largest()), bias)).value();
      for (std::size_t i = 0; i < rule.time.size(); ++i) {
        rule.weight[i] *= power(rule.time[i] / largest(), bias) / norm;
      }
    }
    return mixed_counts(rule, rate, size);
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    Rule rule = tree_.rule_for({.rate = rate,
                                .count = static_cast<double>(size),
                                .frequency = std::abs(s),
                                .horizon = 2 * horizon(s)});
    auto [real, imag] = decayed(rule, s);
    for (std::size_t i = 0; i < rule.time.size(); ++i) {
      real[i] *= rule.weight[i];
      imag[i] *= rule.weight[i];
    }
    return mixed_counts(rule.time, real, imag, rate, size, floor);
  }

  Regularity regularity() const override {
    return regularity_.get([&] {
      const auto count = static_cast<double>(samples_.time.size());
      const std::optional<Lattice> lattice = lattice_through(samples_.time);
      Regularity made{tolerance_, {}, 100 + 12 * std::min(count, 8000.0), true, lattice};
      made.merge(scanned_periods(lattice ? 2 * lattice->span : 0));
      return made;
    });
  }

 private:
  struct Areas {
    Vector lower;  ///< up to the i-th time, counted from 1
    Vector upper;  ///< from the next one on
  };

  double largest() const { return samples_.time.back(); }

  std::size_t count_up_to(double x) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(samples_.time, x) -
                                    samples_.time.begin());
  }

  /// Past this time exp(-sT) is lost beside that of the least sample.
  double horizon(Complex s) const {
    if (s.real() <= 0) return infinity;
    return samples_.time.front() + (39 - std::log(samples_.weight.front())) / s.real();
  }

  /// exp(-sT) at the rule's times, which it pads with the last time and no weight.
  static std::pair<Vector, Vector> decayed(Rule& rule, Complex s) {
    const std::size_t size = padded(rule.time.size());
    rule.time.resize(size, rule.time.empty() ? 0 : rule.time.back());
    rule.weight.resize(size);
    std::pair<Vector, Vector> parts(size, size);
    kernels().delay_transform(rule.time.data(), size, s.real(), s.imag(), parts.first.data(),
                              parts.second.data());
    return parts;
  }

  static Complex decayed_sum(Rule& rule, Complex s) {
    const auto [real, imag] = decayed(rule, s);
    return {kernels().dot(real.data(), rule.weight.data(), real.size()),
            kernels().dot(imag.data(), rule.weight.data(), imag.size())};
  }

  Areas areas_under_sf() const {
    const Vector& time = samples_.time;
    const std::size_t size = time.size();
    check_interrupt();
    Areas areas{Vector(size + 1), Vector(size + 1)};
    const auto strip = [&](std::size_t i) {
      return (time[i] - (i == 0 ? 0 : time[i - 1])) * samples_.upper[i];
    };
    Sum lower;
    Sum upper;
    for (std::size_t i = 0; i < size; ++i) {
      areas.lower[i + 1] = (lower += strip(i)).value();
      areas.upper[size - 1 - i] = upper.value();
      upper += strip(size - 1 - i);
    }
    return areas;
  }

  Samples samples_;
  SampleTree tree_;
  double tolerance_;
  Cache<std::size_t, Extended> moments_;
  Lazy<Vector> taylor_;  ///< the transform's terms from the second on, in units of the largest time
  Lazy<Areas> areas_;
  Lazy<Regularity> regularity_;
};

Distribution empirical(Samples samples, double tolerance = empirical_tolerance) {
  if (samples.time.size() == 1) return Deterministic(samples.time.front());
  return make<Distribution, EmpiricalLaw>(std::move(samples), tolerance);
}

}  // namespace

Distribution detail::discrete_law(const std::vector<Atom>& atoms, double tolerance) {
  Vector times;
  Vector masses;
  for (const Atom& atom : atoms) {
    times.push_back(atom.time);
    masses.push_back(atom.mass);
  }
  return empirical(sorted_samples(times, masses), tolerance);
}

Empirical::Empirical(const std::vector<double>& samples)
    : Distribution(empirical(sorted_samples(samples))) {}

Empirical::Empirical(const std::vector<double>& samples, const std::vector<double>& weights)
    : Distribution(empirical(sorted_samples(samples, weights))) {}

}  // namespace qcore
