#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "distributions/counts/thinned_law.hpp"
#include "distributions/phase_representation.hpp"
#include "markov/extended_chain.hpp"
#include "markov/resolvent.hpp"
#include "markov/uniformization.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/special/logarithms.hpp"
#include "runtime/checks.hpp"

namespace qcore {

using namespace detail;

namespace {

template <class Result, class A, class B>
Result inner(const std::vector<A>& a, const std::vector<B>& b) {
  Result total{};
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

class PhaseTypeLaw final : public ThinnedLaw {
 public:
  PhaseTypeLaw(Vector initial, AbsorbingChain chain, Vector mean_times, double atom)
      : ThinnedLaw(inner<double>(initial, mean_times)),
        initial_(std::move(initial)),
        chain_(std::move(chain)),
        mean_times_(std::move(mean_times)),
        ones_(size(), 1),
        atom_(atom) {}

  Extended moment(std::size_t order) const override {
    if (order == 1) return mean();
    return moments_.get(order, infinity, [&](std::size_t length) {
      const Resolvent<double> green(chain_, 0);
      std::vector<Extended> column(mean_times_.begin(), mean_times_.end());
      std::vector<Extended> terms{1, inner<Extended>(initial_, column)};
      while (terms.size() <= length) {
        green.apply(column);
        terms.push_back(inner<Extended>(initial_, column));
      }
      return Series(std::move(terms));
    });
  }

  double probability(double x, Side side) const override {
    const ChainState state = state_at(x);
    return side == Side::lower ? atom_ + state.absorbed : sum(state.phases);
  }

  double density(double x) const override {
    return inner<double>(state_at(x).phases, chain_.exits);
  }

  double log_probability(double x, Side side) const override {
    const double plain = probability(x, side);
    if (plain >= least_plain) return std::log(plain);
    Vector weights(size(), side == Side::upper ? 1 : 0);
    weights.push_back(side == Side::upper ? 0 : 1);
    return extended().log_expectation(initial_, x, weights);
  }

  double log_density(double x) const override {
    const double plain = density(x);
    if (plain >= least_plain) return std::log(plain);
    return extended().log_expectation(initial_, x, chain_.exits);
  }

  double damped_cdf(double rate, double x) const override {
    return atom_ + Uniformization(chain_, rate).at(initial_, x).absorbed;
  }

  double integrated_sf(double x, Side side) const override {
    const ChainState state = state_at(x);
    return side == Side::lower ? state.elapsed : inner<double>(state.phases, mean_times_);
  }

  Transform transform(Complex s) const override {
    const std::vector<Complex> row = sojourns(s);
    if (row.empty()) return divergent;
    return {atom_ + inner<Complex>(row, chain_.exits), s * inner<Complex>(row, ones_)};
  }

  Complex transform_remainder(Complex s) const override {
    const std::vector<Complex> row = sojourns(s);
    return row.empty() ? infinity : s * s * inner<Complex>(row, mean_times_);
  }

  ArrivalCounts direct_counts(double rate, std::size_t size, std::size_t bias) const override {
    const Resolvent<double> resolvent(chain_, rate);
    if (bias > 0) return biased_counts(resolvent, rate, size, bias);
    ArrivalCounts counts;
    Vector phases = initial_;  // at the k-th arrival, if the time lasts that long
    do {
      resolvent.apply_to_row(phases);
      counts.mass.push_back(inner<double>(phases, chain_.exits));
      for (double& phase : phases) phase *= rate;
      counts.tail = inner<double>(phases, ones_);
      if (counts.mass.size() % 1024 == 0) check_interrupt();
    } while (counts.mass.size() < size && counts.tail > vanishing);
    counts.mass[0] += atom_;
    counts.excess = rate * inner<double>(phases, mean_times_);
    if (counts.mass.size() < size) counts.tail = counts.excess = 0;
    return counts;
  }

  std::vector<Complex> discounted_counts(double rate, Complex s, std::size_t size,
                                         double floor) const override {
    const Resolvent<Complex> resolvent(chain_, s + rate);
    std::vector<Complex> counts;
    std::vector<Complex> phases(initial_.begin(), initial_.end());
    for (double left = infinity; counts.size() < size && left > floor;) {
      resolvent.apply_to_row(phases);
      counts.push_back(inner<Complex>(phases, chain_.exits));
      left = 0;
      for (Complex& phase : phases) left += magnitude(phase *= rate);
      if (counts.size() % 1024 == 0) check_interrupt();
    }
    counts[0] += atom_;
    return counts;
  }

  std::shared_ptr<const PhaseRepresentation> phase_type() const override {
    return std::make_shared<const PhaseRepresentation>(PhaseRepresentation{initial_, chain_});
  }

  Regularity regularity() const override {
    Regularity regularity = InputLaw::regularity();
    const auto phases = static_cast<double>(size());
    regularity.cost += 4 * phases * phases * (phases / 3 + 2);
    return regularity;
  }

 private:
  std::size_t size() const { return initial_.size(); }

  ChainState state_at(double x) const {
    return uniformization_.get([&] { return std::make_unique<Uniformization>(chain_); })
        ->at(initial_, x);
  }

  const ExtendedChain& extended() const {
    return *extended_.get([&] { return std::make_unique<ExtendedChain>(chain_); });
  }

  /// The discounted time spent in each phase. Empty where that diverges.
  std::vector<Complex> sojourns(Complex s) const {
    const Resolvent<Complex> resolvent(chain_, s);
    if (s.imag() == 0 && !resolvent.converges()) return {};
    std::vector<Complex> row(initial_.begin(), initial_.end());
    resolvent.apply_to_row(row);
    return row;
  }

  /// With R the resolvent at `rate` and j the bias, E[T^j; A = k] / j! is C(k + j, j) times the
  /// phases at the k-th arrival times R^(j + 1) exits. The tail splits T at the last arrival.
  ArrivalCounts biased_counts(const Resolvent<double>& resolvent, double rate, std::size_t size,
                              std::size_t bias) const {
    const Resolvent<double> green(chain_, 0);
    std::vector<Extended> ending(chain_.exits.begin(), chain_.exits.end());
    resolvent.apply(ending);
    std::vector<Extended> lasting(this->size(), 1);
    std::vector<Extended> before = lasting;
    Extended ways = 1;
    for (std::size_t i = 1; i <= bias; ++i) {
      resolvent.apply(ending);
      resolvent.apply(before);
      green.apply(lasting);
      ways *= static_cast<double>(size + i - 1) / static_cast<double>(i);
      for (std::size_t p = 0; p < before.size(); ++p) lasting[p] += ways * before[p];
    }
    const Extended norm = moment(bias) / factorial(bias);
    ArrivalCounts counts;
    Vector phases = initial_;
    ways = 1 / norm;
    while (counts.mass.size() < size) {
      counts.mass.push_back((ways * inner<Extended>(phases, ending)).value());
      resolvent.apply_to_row(phases);
      for (double& phase : phases) phase *= rate;
      if (sum(phases) <= vanishing) return counts;
      if (counts.mass.size() % 1024 == 0) check_interrupt();
      const auto k = static_cast<double>(counts.mass.size());
      ways *= (k + static_cast<double>(bias)) / k;
    }
    counts.tail = (inner<Extended>(phases, lasting) / norm).value();
    return counts;
  }

  Vector initial_;
  AbsorbingChain chain_;
  Vector mean_times_;  ///< to absorption, from each phase
  Vector ones_;
  double atom_;
  SeriesMoments moments_;
  Lazy<std::unique_ptr<Uniformization>> uniformization_;
  Lazy<std::unique_ptr<ExtendedChain>> extended_;
};

AbsorbingChain chain_of(const std::vector<std::vector<double>>& generator) {
  const std::size_t size = generator.size();
  AbsorbingChain chain{Vector(size * size), Vector(size)};
  for (std::size_t i = 0; i < size; ++i) {
    const std::string row = "row " + std::to_string(i) + " of generator";
    check_same_length(row, generator[i].size(), "initial", size);
    const double outflow = -generator[i][i];
    if (!(outflow > 0 && outflow < infinity)) refuse(row, "negative on the diagonal", -outflow, i);
    for (std::size_t j = 0; j < size; ++j) {
      const double rate = j == i ? 0 : generator[i][j];
      if (!(rate >= 0 && rate < infinity)) refuse(row, "nonnegative off the diagonal", rate, j);
      chain.moves[i * size + j] = rate;
    }
    const double exit = -sum(generator[i]);
    if (exit < -1e-12 * outflow) refuse(row, "of sum at most 0", -exit);
    chain.exits[i] = exit > 4 * epsilon * outflow ? exit : 0;
  }
  return chain;
}

Distribution phase_type(Vector initial, const std::vector<std::vector<double>>& generator) {
  check_weights("initial", initial);
  const double total = sum(initial);
  if (total > 1 + 1e-6) refuse("initial", "of sum at most 1", total);
  for (double& probability : initial) probability /= std::max(total, 1.0);
  check_whole("the length of initial", initial.size(), 1, max_phases);
  check_same_length("generator", generator.size(), "initial", initial.size());
  PhaseRepresentation phases{std::move(initial), chain_of(generator)};
  const double atom = phases.atom();
  return phase_type_law(std::move(phases), atom);
}

}  // namespace

Distribution detail::phase_type_law(PhaseRepresentation phases, double atom, Vector mean_times) {
  if (mean_times.empty()) {
    const Resolvent<double> green(phases.chain, 0);
    if (!green.converges()) {
      throw std::invalid_argument("generator must lead to absorption from every phase");
    }
    mean_times.assign(phases.phases, 1);
    green.apply(mean_times);
  }
  return make<Distribution, PhaseTypeLaw>(std::move(phases.initial), std::move(phases.chain),
                                          std::move(mean_times), atom);
}

PhaseType::PhaseType(const std::vector<double>& initial,
                     const std::vector<std::vector<double>>& generator)
    : Distribution(phase_type(initial, generator)) {}

}  // namespace qcore
