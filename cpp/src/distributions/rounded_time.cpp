#include "distributions/rounded_time.hpp"

#include <algorithm>
#include <cmath>

#include "distributions/empirical/empirical.hpp"
#include "distributions/lattice.hpp"
#include "numerics/inversion/regularity.hpp"
#include "variables/forwarded_time.hpp"
#include "variables/log_scale.hpp"

namespace qcore::detail {
namespace {

class RoundedTime final : public ForwardedTime {
 public:
  RoundedTime(Time given, InputLaws inputs, std::function<Time(const InputLaws&)> solve)
      : given_(std::move(given)), inputs_(std::move(inputs)), solve_(std::move(solve)) {}

  Support support() const override { return solved().support; }
  bool rounds_to_start(double x) const override { return counted(x) >= support().low; }

  double probability(double x, Side side) const override {
    return asked_at(x, [&](double at) { return law().probability_anywhere(at, side); });
  }
  double log_probability(double x, Side side) const override {
    return asked_at(x, [&](double at) { return log_probability_anywhere(law(), at, side); });
  }
  double density(double x) const override {
    return asked_at(x, [&](double at) { return law().density_anywhere(within(at)); });
  }
  double log_density(double x) const override {
    return asked_at(x, [&](double at) { return log_density_anywhere(law(), within(at)); });
  }
  double quantile(double p, Side side) const override {
    return nearest_point(solved().inputs, law().quantile(p, side));
  }

 private:
  struct Solved {
    RoundedInputs inputs;
    Time time;
    Support support;
  };

  /// A search ends within its own resolution of a jump, or of where the jump is taken to be.
  static double nearest_point(const RoundedInputs& inputs, double x) {
    if (!inputs.lattice || !(x < infinity)) return x;
    Lattice lattice = *inputs.lattice;
    lattice.relative_noise += 4 * Lattice::rounding;
    const Steps at = lattice.steps_in(x);
    return at.rest == 0 && at.whole > 0 && at.whole < 0x1p52 ? lattice.point(at.whole) : x;
  }

  const Solved& solved() const {
    return solved_.get([&] {
      RoundedInputs inputs(inputs_);
      Time time = inputs.have_moved ? solve_(inputs.laws) : given_;
      const Support range = Access::law<TimeLaw>(time).support();
      const Support ends{nearest_point(inputs, range.low), nearest_point(inputs, range.high)};
      return Solved{std::move(inputs), std::move(time), ends};
    });
  }

  /// `read` where x counts. An error is reported at x, whatever time was inverted for it.
  template <class Read>
  double asked_at(double x, const Read& read) const {
    ErrorReport worst;
    double value = 0;
    {
      const ErrorCapture capture(worst);
      value = read(counted(x));
    }
    worst.point = x;
    report_error(worst);
    return value;
  }

  /// At the end of the support, a density is its limit from the left.
  double within(double x) const { return std::min(x, law().support().high); }

  const TimeLaw& inner() const override { return Access::law<TimeLaw>(given_); }
  const TimeLaw& law() const { return Access::law<TimeLaw>(solved().time); }
  double counted(double x) const { return solved().inputs.counted(x); }

  Time given_;
  InputLaws inputs_;
  std::function<Time(const InputLaws&)> solve_;
  Lazy<Solved> solved_;
};

Distribution on_lattice(const InputLaw& law, const Lattice& lattice, double tolerance) {
  std::vector<Atom> atoms = atoms_in_spans(law, lattice);
  for (Atom& atom : atoms) atom.time = lattice.point(atom.time);
  return discrete_law(atoms, tolerance);
}

}  // namespace

RoundedInputs::RoundedInputs(InputLaws given) : laws(std::move(given)) {
  Regularity all;
  for (std::shared_ptr<const InputLaw>& law : laws) {
    if (!law || law->edges().empty()) continue;
    Regularity own = law->regularity();
    if (own.lattice && own.lattice->deviation > Lattice::least_deviation && is_discrete(*law)) {
      law = Access::share<InputLaw>(on_lattice(*law, *own.lattice, own.tolerance));
      own.lattice->deviation = 2 * epsilon;
      have_moved = true;
    }
    all.merge(own);
  }
  if (all.span()) lattice = all.lattice;
}

double RoundedInputs::counted(double x) const {
  if (!lattice || !(x > 0)) return x;
  const Steps at = lattice->steps_in(x);
  if (at.rest > 0 || at.whole == 0 || at.whole >= 0x1p52) return x;
  const double point = at.whole * lattice->span;
  if (lattice->deviation == 0 && std::fma(at.whole, lattice->span, -point) == 0) return point;
  return point * (1 + lattice->deviation + 4 * epsilon);
}

Time rounded_time(Time given, InputLaws inputs, std::function<Time(const InputLaws&)> solve) {
  const auto has_edges = [](const auto& law) { return law && !law->edges().empty(); };
  if (std::ranges::none_of(inputs, has_edges)) return given;
  return make<Time, RoundedTime>(std::move(given), std::move(inputs), std::move(solve));
}

Time rounded_time(const std::shared_ptr<const InputLaw>& input) {
  return rounded_time(Access::wrap<Time>(input), {input},
                      [](const InputLaws& laws) { return Access::wrap<Time>(laws[0]); });
}

}  // namespace qcore::detail
