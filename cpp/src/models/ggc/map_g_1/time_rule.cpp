#include "models/ggc/map_g_1/time_rule.hpp"

#include <bit>
#include <cmath>

#include "distributions/counts/poisson_mixture.hpp"
#include "distributions/lattice.hpp"
#include "markov/exponential.hpp"
#include "markov/fundamental_matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::ggc {
namespace {

using NodeRow = GaussRule::Row;
constexpr std::size_t nodes = GaussRule::size;

/// In means. By then a chain has mixed, unless its rates are lost in the rounding of one another.
constexpr double last_time = 0x1p64;
/// A stretch is halved until Gauss's rule finds its probability to this share of the tail.
constexpr double mass_tolerance = 1e-14;
/// Each end of a stretch may have a pole, which takes two halvings for each bit.
constexpr int most_halvings = 256;

/// Gauss's nodes in (low, high] with the density's masses, halving where these miss the true
/// probability. That finds narrow peaks and poles. The stretch must hold no edge inside.
void add_density(Rule& rule, const InputLaw& law, double low, double high, double last_atom,
                 int& halvings) {
  const double tail = law.probability_anywhere(low, Side::upper);
  const double mass = tail - law.probability_anywhere(high, Side::upper) - last_atom;
  const double half = (high - low) / 2;
  NodeRow masses{};
  for (std::size_t i = 0; i < nodes; ++i) {
    const double x = low + half * (1 + gauss_rule().node[i]);
    masses[i] = half * gauss_rule().weight[i] * law.density_anywhere(x);
  }
  const double miss = std::abs(sum(masses) - mass);
  // A tail exp(-y) has the rounding error of y.
  const bool agrees = tail < 1e-300 || miss <= mass_tolerance * tail * (1 - std::log(tail));
  if (!agrees && half < epsilon * std::max(high, epsilon * law.mean())) {
    rule.add(low + half, mass);
  } else if (!agrees && --halvings >= 0) {
    add_density(rule, law, low, low + half, 0, halvings);
    add_density(rule, law, low + half, high, last_atom, halvings);
  } else {
    if (!agrees)
      report_relative_error(miss, recursion_tolerance, "the service's density is too rough");
    for (std::size_t i = 0; i < nodes; ++i) {
      rule.add(low + half * (1 + gauss_rule().node[i]), masses[i]);
    }
  }
}

/// The same for a stretch with any edges, and these `atoms`.
void add_densities(Rule& rule, const InputLaw& law, double low, double high,
                   std::span<const Atom> atoms) {
  const std::span<const double> edges = law.edges();
  for (auto edge = std::ranges::upper_bound(edges, low); low < high;) {
    const double end = edge == edges.end() ? high : std::min(*edge++, high);
    const auto atom = std::ranges::lower_bound(atoms, end, {}, &Atom::time);
    int halvings = most_halvings;
    add_density(rule, law, low, end, atom != atoms.end() && atom->time == end ? atom->mass : 0,
                halvings);
    low = end;
    check_interrupt();
  }
}

/// Weights at the nodes of [low, high] that give polynomials the same sums as the rule does.
NodeRow node_weights(Rule rule, double low, double high) {
  for (double& time : rule.time) time = (2 * time - low - high) / (high - low);
  rule.time.resize(padded(rule.time.size()));
  rule.weight.resize(rule.time.size());
  NodeRow moments{};
  kernels().legendre_moments(rule.time.data(), rule.weight.data(), rule.time.size(), moments.data(),
                             nodes);
  NodeRow weights{};
  for (std::size_t j = 0; j < nodes; ++j) {
    add_scaled(weights.data(), moments[j], std::span<const double>(gauss_rule().to_legendre[j]));
  }
  return weights;
}

/// In row j, the weights that integrate over [-1, node j].
const Matrix& partial_integrals() {
  static const Matrix table = [] {
    const GaussRule& gauss = gauss_rule();
    Matrix made(nodes, nodes);
    for (std::size_t j = 0; j < nodes; ++j) {
      const double half = (1 + gauss.node[j]) / 2;
      Rule rule;
      for (std::size_t i = 0; i < nodes; ++i) {
        rule.add(half * (1 + gauss.node[i]) - 1, half * gauss.weight[i]);
      }
      std::ranges::copy(node_weights(std::move(rule), -1, 1), made.row(j).begin());
    }
    return made;
  }();
  return table;
}

}  // namespace

// An eigenvalue of a generator of order m has |Im| <= m / pi |Re| (Dmitriev and Dynkin). The
// remainder of interpolation then stays below 1e-15 with 0.4 m panels in an octave, and with two
// jumps in the first panel.
TimeRule::TimeRule(const InputLaw& law, std::size_t states, double jump_rate)
    : jump_rate_(jump_rate),
      per_octave_(std::bit_ceil(2 * states / 5 + 2)),
      least_width_(std::min(2 / jump_rate, 2 / static_cast<double>(per_octave_))) {
  const std::vector<Atom> atoms = law.atoms();
  const bool has_density = !is_discrete(law);
  auto next = atoms.begin();
  for (std::size_t panel = 0; panel == 0 || (beyond_ > 0 && start(panel) < last_time); ++panel) {
    const double low = start(panel) * law.mean();
    const double high = start(panel + 1) * law.mean();
    Rule rule;
    for (; next != atoms.end() && next->time <= high; ++next) rule.add(next->time, next->mass);
    if (has_density) add_densities(rule, law, low, high, atoms);
    weights_.push_back(node_weights(std::move(rule), low, high));
    beyond_ = law.probability_anywhere(high, Side::upper);
    if (beyond_ < 1e-300 && next == atoms.end()) beyond_ = 0;
  }
}

double TimeRule::width(std::size_t panel) const {
  return std::ldexp(least_width_, std::max(static_cast<int>(panel / per_octave_) - 1, 0));
}

double TimeRule::start(std::size_t panel) const {
  const std::size_t widths = panel < per_octave_ ? panel : per_octave_ + panel % per_octave_;
  return static_cast<double>(widths) * width(panel);
}

TimeRule TimeRule::equilibrium(double mean) const {
  TimeRule made = *this;
  double later = beyond_;
  Sum total;
  for (std::size_t panel = weights_.size(); panel-- > 0;) {
    const Vector within = weights_[panel] * partial_integrals();
    for (std::size_t i = 0; i < nodes; ++i) {
      const double area = later * gauss_rule().weight[i] + within[i];
      total += made.weights_[panel][i] = area * width(panel) / 2 / mean;
    }
    later += sum(weights_[panel]);
  }
  const double missing = 1 - total.value();
  if (beyond_ == 0) {
    report_relative_error(std::abs(missing), recursion_tolerance,
                          "it arises in the quadrature of a moment of the service");
  } else {  // what rounding alone leaves is kept only as a sign that the tail goes on
    made.beyond_ = missing > 16 * mass_tolerance ? missing : vanishing;
  }
  return made;
}

std::vector<Matrix> TimeRule::first_panel(const Matrix& generator) const {
  Vector means(nodes + 1, jump_rate_ * least_width_);
  for (std::size_t i = 0; i < nodes; ++i) means[i] *= (1 + gauss_rule().node[i]) / 2;
  std::vector<Matrix> values = after_jumps(Matrix::identity(generator.rows()),
                                           uniformized(generator, {}, jump_rate_), means);
  for (Matrix& value : values) value.normalize_rows();
  return values;
}

Matrix TimeRule::transitions(const Matrix& generator) const {
  const std::size_t size = generator.rows();
  std::vector<Matrix> values = first_panel(generator);
  Matrix total(size, size);
  Matrix reached = Matrix::identity(size);  // at the start of the octave
  Sum rest = beyond_;
  std::size_t first = 0;
  for (; first < weights_.size() && (first == 0 || !has_mixed(reached)); first += per_octave_) {
    if (first > per_octave_) std::ranges::for_each(values, square_stochastic);
    Matrix octave(size, size);
    for (std::size_t panel = std::min(first + per_octave_, weights_.size()); panel-- > first;) {
      octave = values.back() * octave;
      if (weights_[panel] == NodeRow{}) continue;
      for (std::size_t i = 0; i < nodes; ++i) octave.add(weights_[panel][i], values[i]);
    }
    total.add_product(reached, octave);
    if (first == 0) reached = values.back();
    for (std::size_t k = first == 0 ? per_octave_ : 2; k > 1; k /= 2) square_stochastic(reached);
    check_interrupt();
  }
  for (; first < weights_.size(); ++first) rest += sum(weights_[first]);
  total.add(rest.value(), reached);
  for (double& entry : total.storage()) entry = std::max(entry, 0.0);  // weights have either sign
  total.normalize_rows();
  return total;
}

}  // namespace qcore::detail::ggc
