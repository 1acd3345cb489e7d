// Sums of independent times, and their multiples.
//
// Results are known by their transforms, so a sum with one is inverted. Inputs are known in the
// time domain, where a convolution of their fits keeps kinks and far tails. So it is for a sum
// whose inversion fails.

#include "distributions/combined/adapter.hpp"
#include "distributions/empirical/empirical.hpp"
#include "distributions/lattice.hpp"
#include "distributions/phase_representation.hpp"
#include "numerics/quadrature/piecewise_convolution.hpp"
#include "numerics/sequences/convolve.hpp"
#include "qcore/combined.hpp"
#include "runtime/checks.hpp"
#include "variables/forwarded_time.hpp"
#include "variables/inverted_time.hpp"

namespace qcore {

using namespace detail;

namespace {

/// A law with this few atoms, and nothing else, is summed over them.
constexpr std::size_t few_atoms = 32;
/// Pairs of atoms, or points of their lattice, that are listed: 60 MB.
constexpr double most_pairs = 4e6;
constexpr std::size_t most_edge_pairs = 1024;

double on_lattice(double time, const std::optional<Lattice>& lattice) {
  return lattice ? lattice->point(std::round(time / lattice->span)) : time;
}

/// The atoms of a sum, or none if they are too many to list.
std::vector<Atom> summed_atoms(const std::vector<Atom>& a, const std::vector<Atom>& b) {
  if (a.empty() || b.empty()) return {};
  Vector times;
  for (const Atom& atom : a) times.push_back(atom.time);
  for (const Atom& atom : b) times.push_back(atom.time);
  std::ranges::sort(times);
  const std::optional<Lattice> lattice = lattice_through(times);
  const double pairs = static_cast<double>(a.size()) * static_cast<double>(b.size());
  std::vector<Atom> all;
  if (lattice && (a.back().time + b.back().time) / lattice->span < std::min(pairs, most_pairs)) {
    const auto table = [&](const std::vector<Atom>& atoms) {
      Vector masses;
      for (const Atom& atom : atoms)
        add_to(masses, std::span(&atom.mass, 1), 1.0,
               static_cast<std::size_t>(std::round(atom.time / lattice->span)));
      return masses;
    };
    const Vector masses =
        convolve(std::span<const double>(table(a)), std::span<const double>(table(b)), no_bound);
    for (std::size_t n = 0; n < masses.size(); ++n) {
      if (masses[n] > 0) all.push_back({lattice->point(static_cast<double>(n)), masses[n]});
    }
  } else if (pairs <= most_pairs) {
    for (const Atom& x : a) {
      for (const Atom& y : b)
        all.push_back({on_lattice(x.time + y.time, lattice), x.mass * y.mass});
    }
  }
  return joined(std::move(all));
}

/// The two chains one after the other, if both are of phase type and they fit the models' limit.
std::optional<Distribution> phase_type_sum(const InputLaw& a, const InputLaw& b) {
  const auto one = a.phase_type();
  const auto two = b.phase_type();
  if (!one || !two || one->phases + two->phases > max_phases) return {};
  return phase_type_law(in_series(*one, one->atom(), *two), one->atom() * two->atom());
}

/// A sum as its transform gives it. Its atoms are known apart.
class InvertedSum final : public InvertedTime {
 public:
  explicit InvertedSum(const TimeLaw& sum)
      : sum_(sum), zero_(sum.support().low > 0 ? 0 : sum.probability(0, Side::lower)) {}

  Extended moment(std::size_t order) const override { return sum_.moment(order); }
  double typical_value() const override { return sum_.typical_value(); }
  double atom() const override { return zero_; }
  Transform transform(Complex s) const override { return sum_.transform(s); }
  Regularity regularity() const override {
    Regularity all = sum_.regularity();
    if (all.rough) all.tolerance = std::max(all.tolerance, combined_tolerance);
    return all;
  }

 private:
  const TimeLaw& sum_;
  double zero_;
};

/// A part of a sum, as a convolution fits it. If that is a sum too, it is not inverted either.
class Summand final : public ForwardedTime {
 public:
  explicit Summand(const TimeLaw& law) : law_(law) {}

  double probability(double x, Side side) const override;
  [[nodiscard]] const SampledTime& samples() const { return fit_.samples(); }

 private:
  const TimeLaw& inner() const override { return law_; }

  const TimeLaw& law_;
  FittedTime fit_{*this};
};

class SumTime final : public CombinedTime {
 public:
  /// If either has only a few atoms, it is `b`.
  SumTime(const Time& a, const Time& b, std::vector<Atom> few)
      : CombinedTime({a, b}),
        few_(std::move(few)),
        fits_{Summand(part(0)), Summand(part(1))},
        support_{part(0).support().low + part(1).support().low,
                 part(0).support().high + part(1).support().high},
        tail_index_(std::min(part(0).tail_index(), part(1).tail_index())),
        has_result_(is_result(part(0)) || is_result(part(1))) {}

  Support support() const override { return support_; }
  bool rounds_to_start(double x) const override { return x * (1 + lattice_slack) >= support_.low; }
  double tail_index() const override { return tail_index_; }
  double typical_value() const override {
    return part(0).typical_value() + part(1).typical_value();
  }

  Extended moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index_) return infinity;
    return moments_.get(order, [&] {
      Extended total = part(0).moment(order) + part(1).moment(order);
      Extended ways = 1;
      for (std::size_t k = 1; k < order; ++k) {
        ways *= static_cast<double>(order - k + 1) / static_cast<double>(k);
        total += ways * part(0).moment(k) * part(1).moment(order - k);
      }
      return total;
    });
  }
  Extended central_moment(std::size_t order) const override {
    const Extended total = part(0).central_moment(order) + part(1).central_moment(order);
    return order < 4 || !total.is_finite()
               ? total
               : total + 6 * part(0).central_moment(2) * part(1).central_moment(2);
  }
  Transform transform(Complex s) const override {
    return part(0).transform(s) * part(1).transform(s);
  }
  Regularity regularity() const override {
    return regularity_.get([&] {
      Regularity all = merged_regularity();
      if (support_.low > 0 && tail_index_ > 0) all.merge({.periods = {typical_value()}, .cost = 0});
      return all;
    });
  }
  std::vector<Atom> atoms() const override {
    return atoms_.get([&] { return summed_atoms(with_zero(part(0)), with_zero(part(1))); });
  }
  std::span<const double> edges() const override {
    return edges_.get([&] {
      const auto starts = [](const TimeLaw& law) {
        std::vector<Atom> all{{0, 1}};
        for (const double edge : law.edges()) all.push_back({edge, 1});
        return all;
      };
      Vector all;
      if (part(0).edges().size() * part(1).edges().size() > most_edge_pairs) return all;
      for (const Atom& edge : summed_atoms(starts(part(0)), starts(part(1)))) {
        if (edge.time > 0) all.push_back(edge.time);
      }
      return all;
    });
  }

  std::vector<Time> summed_inputs() const override {
    return has_result_ ? std::vector<Time>() : parts();
  }

  double probability(double x, Side side) const override {
    const auto read = [&](const TimeLaw& law) { return law.probability(x, side); };
    const std::optional<double> inverted =
        x > 0 && few_.empty() ? by_inversion(read) : std::nullopt;
    return inverted ? *inverted : by_convolution(x, side);
  }

  [[nodiscard]] double by_convolution(double x, Side side) const {
    if (x == 0) {
      const auto at_zero = [&](std::size_t i, Side own) {
        return part(i).probability_anywhere(0, own);
      };
      const double first = at_zero(0, Side::lower);
      return side == Side::lower ? first * at_zero(1, side)
                                 : at_zero(0, side) + first * at_zero(1, side);
    }
    const double reach = x * (1 + lattice_slack);
    if (!few_.empty())
      return over_few(
          [&](double time) { return part(0).probability_anywhere(reach - time, side); });
    const auto& [a, b] = samples();
    double tail = a.continuous_sf(x) * b.continuous_sf(-1) + convolved(a.densities, b.tails, x);
    for (const Atom& atom : a.atoms) tail += atom.mass * b.sf(reach - atom.time);
    for (const Atom& atom : b.atoms) tail += atom.mass * a.continuous_sf(x - atom.time);
    report_truncation(a.beyond.mass + b.beyond.mass + (side == Side::lower ? fit_error : 0));
    return side == Side::upper ? tail : 1 - tail;
  }

  double density(double x) const override {
    if (!few_.empty())
      return over_few([&](double time) { return part(0).density_anywhere(x - time); });
    if (const auto value = by_inversion([&](const TimeLaw& law) { return law.density(x); }))
      return *value;
    const auto& [a, b] = samples();
    double total = convolved(a.densities, b.densities, x);
    for (const Atom& atom : a.atoms) total += atom.mass * b.density(x - atom.time);
    for (const Atom& atom : b.atoms) total += atom.mass * a.density(x - atom.time);
    return total;
  }

 private:
  static bool is_result(const TimeLaw& law);

  static std::vector<Atom> with_zero(const TimeLaw& law) {
    std::vector<Atom> all = law.atoms();
    const double zero =
        all.empty() || all.front().time > 0 ? law.probability_anywhere(0, Side::lower) : 0;
    if (zero > 0) all.insert(all.begin(), {0, zero});
    return all;
  }

  static double convolved(const std::vector<Piece>& f, const std::vector<Piece>& g, double x) {
    return f.empty() || g.empty() ? 0 : convolve_at(f, g, x).value;
  }

  std::pair<const SampledTime&, const SampledTime&> samples() const {
    check_interrupt();
    return {fits_[0].samples(), fits_[1].samples()};
  }

  template <class Read>
  double over_few(const Read& read) const {
    double total = 0;
    for (const Atom& atom : few_) total += atom.mass * read(atom.time);
    return total;
  }

  template <class Read>
  std::optional<double> by_inversion(const Read& read) const {
    // A simulated time is a table, whose transform is far slower than its convolution.
    if (!has_result_ || regularity().tolerance >= estimate_tolerance) return {};
    const InvertedSum& inverted =
        *inverted_.get([&] { return std::make_unique<const InvertedSum>(*this); });
    const Probability found = Probability::of([&] { return read(inverted); });
    if (found.report.error > std::max(found.report.tolerance, combined_tolerance) &&
        tail_index_ > 0)
      return {};
    ErrorReport report = found.report;
    report.tolerance = std::max(report.tolerance, combined_tolerance);
    report_error(report);
    return found.value;
  }

  std::vector<Atom> few_;
  std::array<Summand, 2> fits_;
  Support support_;
  double tail_index_;
  bool has_result_;
  Cache<std::size_t, Extended> moments_;
  Lazy<Regularity> regularity_;
  Lazy<std::vector<Atom>> atoms_;
  Lazy<Vector> edges_;
  Lazy<std::unique_ptr<const InvertedSum>> inverted_;
};

double Summand::probability(double x, Side side) const {
  const auto* sum = dynamic_cast<const SumTime*>(&law_);
  return sum != nullptr ? sum->by_convolution(x, side) : law_.probability(x, side);
}

/// factor T / divisor. The divisor is kept apart so that 300 / 1000 is exactly 0.3.
class ScaledTime final : public CombinedTime {
 public:
  ScaledTime(const Time& time, double factor, double divisor)
      : CombinedTime({time}), factor_(factor), divisor_(divisor) {}

  [[nodiscard]] const TimeLaw& base() const { return part(0); }

  Support support() const override {
    return {scaled(base().support().low), scaled(base().support().high)};
  }
  bool rounds_to_start(double x) const override { return unscaled(x) >= base().support().low; }
  double tail_index() const override { return base().tail_index(); }
  double typical_value() const override { return scaled(base().typical_value()); }
  Extended moment(std::size_t order) const override {
    return base().moment(order) * power(Extended(scaled(1)), order);
  }
  Extended central_moment(std::size_t order) const override {
    return base().central_moment(order) * power(Extended(scaled(1)), order);
  }
  double probability(double x, Side side) const override {
    return base().probability_anywhere(unscaled(x), side);
  }
  double density(double x) const override {
    return base().density_anywhere(unscaled(x)) / scaled(1);
  }
  double quantile(double p, Side side) const override { return scaled(base().quantile(p, side)); }
  Transform transform(Complex s) const override { return base().transform(s * scaled(1)); }
  std::vector<Atom> atoms() const override {
    std::vector<Atom> all = base().atoms();
    for (Atom& atom : all) atom.time = scaled(atom.time);
    return all;
  }
  Regularity regularity() const override {
    Regularity own = base().regularity();
    own.tilted_periods = {};
    for (double& period : own.periods) period = scaled(period);
    if (own.lattice)
      own.lattice = {scaled(own.lattice->span), own.lattice->relative_noise,
                     scaled(own.lattice->absolute_noise), own.lattice->deviation + 2 * epsilon};
    return own;
  }

 private:
  double scaled(double x) const { return factor_ * x / divisor_; }
  double unscaled(double x) const { return x * divisor_ / factor_ * (1 + lattice_slack); }

  double factor_;
  double divisor_;
};

bool SumTime::is_result(const TimeLaw& law) {
  if (const auto* sum = dynamic_cast<const SumTime*>(&law)) return sum->has_result_;
  if (const auto* scaled = dynamic_cast<const ScaledTime*>(&law)) return is_result(scaled->base());
  return as_input(law) == nullptr && dynamic_cast<const CombinedTime*>(&law) == nullptr;
}

Time scaled_time(const Time& time, double factor, double divisor) {
  if (is_undefined(time)) return time;
  if (as_input(Access::law<TimeLaw>(time)) != nullptr) return factor * Distribution(time) / divisor;
  const double scale = factor / divisor;
  if (!(scale >= 1e-300 && scale <= 1e300)) refuse("the factor", "between 1e-300 and 1e300", scale);
  return make<Time, ScaledTime>(time, factor, divisor);
}

}  // namespace

Time operator+(const Time& a, const Time& b) {
  if (is_undefined(a) || is_undefined(b)) return undefined_time();
  const InputLaw* one = as_input(Access::law<TimeLaw>(a));
  const InputLaw* two = as_input(Access::law<TimeLaw>(b));
  const auto only_atoms = [](const InputLaw* law) {
    return law != nullptr && is_discrete(*law) ? law->atoms() : std::vector<Atom>();
  };
  const std::vector<Atom> first = only_atoms(one);
  const std::vector<Atom> second = only_atoms(two);
  if (const std::vector<Atom> all = summed_atoms(first, second); !all.empty()) {
    return discrete_law(all, std::max(one->regularity().tolerance, two->regularity().tolerance));
  }
  if (one != nullptr && two != nullptr) {
    if (one->constant() || two->constant())
      return one->constant() ? Distribution(b) + one->mean() : Distribution(a) + two->mean();
    if (const auto series = phase_type_sum(*one, *two)) return *series;
  }
  if (!first.empty() && first.size() <= few_atoms) return make<Time, SumTime>(b, a, first);
  return make<Time, SumTime>(a, b, second.size() <= few_atoms ? second : std::vector<Atom>());
}

Time operator+(const Time& time, double shift) {
  return time + Deterministic(check_nonnegative("the shift", shift));
}
Time operator+(double shift, const Time& time) { return time + shift; }
Time operator*(double factor, const Time& time) {
  return scaled_time(time, check_positive("the factor", factor), 1);
}
Time operator*(const Time& time, double factor) { return factor * time; }
Time operator/(const Time& time, double divisor) {
  return scaled_time(time, 1, check_positive("the divisor", divisor));
}

}  // namespace qcore
