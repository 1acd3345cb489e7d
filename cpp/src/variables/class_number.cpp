// The tails P(N > n) come from their generating function on a circle. A light tail keeps its
// relative accuracy on a second circle, just inside the first singularity (Choudhury and Whitt,
// "Probabilistic scaling for the numerical inversion of nonprobability transforms").

#include "variables/class_number.hpp"

#include <numeric>

#include "qcore/inversion.hpp"
#include "variables/count_table.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {
namespace {

/// From here on the Poisson noise is 32 customers or more, so the probabilities are smooth in n.
constexpr double tabulated = 1024;
/// A tail above this has ten digits on the first circle.
constexpr double least_plain_tail = 1e-3;
/// The second circle's radius is found to this share, which costs a table's last term 1 percent.
constexpr double radius_resolution = 1e-5;
/// Bunches of fewer customers than this are lost in the Poisson noise.
constexpr double least_bunch = 8;

/// The count's generating function, and its complement.
struct GeneratingFunction {
  std::shared_ptr<const TimeLaw> time;
  double rate;

  Transform operator()(Transform z) const { return time->transform(rate * z.complement); }
};

/// The smooth curves through the masses and through the tails, as a density and a survival
/// function. A Fourier series gives them as long as it stops short of the integers' own frequency.
class SmoothNumber final : public InvertedTime {
 public:
  SmoothNumber(GeneratingFunction pgf, const Regularity& time)
      : pgf_(std::move(pgf)), regularity_{.cost = time.cost} {
    for (const double period : time.periods) {
      if (period * pgf_.rate > least_bunch) regularity_.periods.push_back(period * pgf_.rate);
    }
  }

  Extended moment(std::size_t /*order*/) const override { return not_a_number; }
  double typical_value() const override { return 1; }
  Regularity regularity() const override { return regularity_; }
  bool continues_left() const override { return true; }

  Transform transform(Complex s) const override {
    const Transform z = delay_transform(s);
    const Transform whole = pgf_(z);
    return {whole.value, whole.complement * (s / z.complement)};
  }

 private:
  GeneratingFunction pgf_;
  Regularity regularity_;
};

class ArrivalsDuring final : public TabulatedCount {
 public:
  ArrivalsDuring(const GeneratingFunction& pgf, const Regularity& regularity)
      : pgf_(pgf), smooth_(pgf, regularity) {}

  double tail_index() const override { return pgf_.time->tail_index(); }

  Extended moment(std::size_t order) const override {
    return moments_.get(order, tail_index(), [&](std::size_t length) {
      std::vector<Extended> binomial(length + 1, 1);
      for (std::size_t k = 1; k <= length; ++k) {
        binomial[k] = pgf_.time->moment(k) * power(Extended(pgf_.rate), k) / factorial(k);
      }
      return power_moments(Series(std::move(binomial)), length);
    });
  }

  Complex generating_function(Complex z) const override { return pgf_({z, 1.0 - z}).value; }

  double mass(double n) const override {
    return n < tabulated ? TabulatedCount::mass(n) : std::max(smooth_.density(n), 0.0);
  }

  double probability(double x, Side side) const override {
    if (x < tabulated) return TabulatedCount::probability(x, side);
    const double tail = smooth_.probability(std::floor(x), Side::upper);
    return side == Side::upper ? tail : 1 - tail;
  }

 private:
  Complex tails_at(Complex z) const { return pgf_({z, 1.0 - z}).complement / (1.0 - z); }

  /// The logarithm of the radius of convergence, or zero for a heavy tail.
  double log_radius() const {
    return log_radius_.get([&] {
      double inside = 0;
      for (double outside = 600; outside - inside > radius_resolution;) {
        const double middle = (inside + outside) / 2;
        const double value = pgf_(delay_transform(-middle)).value.real();
        (value > 0 && value < 1e200 ? inside : outside) = middle;
      }
      return inside;
    });
  }

  /// Replaces the tails that the second circle gives with a smaller error.
  void refine(std::vector<Estimate>& tails, const Vector& n) const {
    const double first = tails_at(0).real();
    if (log_radius() == 0 || !(first > 0)) return;
    const double radius = std::exp(log_radius());
    const auto scaled = [&](Complex z) { return tails_at(radius * z) / first; };
    // Any error will do, since the first circle has kept the promise.
    const std::vector<Estimate> found = invert_pgf(scaled, n, 1e300);
    for (std::size_t k = 0; k < n.size(); ++k) {
      const double unit = first * std::exp(-n[k] * log_radius());
      if (found[k].error * unit < tails[k].error) {
        tails[k] = {found[k].value * unit, found[k].error * unit};
      }
    }
  }

  /// Their absolute error is reported, unless they all have a light tail's relative accuracy.
  std::vector<Estimate> tails_of(const Vector& n) const {
    ErrorReport report;
    std::vector<Estimate> tails;
    {
      const ErrorCapture capture(report);
      tails = invert_pgf([&](Complex z) { return tails_at(z); }, n);
      if (tails.back().value < least_plain_tail) refine(tails, n);
    }
    const auto is_relative = [](Estimate tail) {
      return tail.error <= std::max(tail_tolerance * tail.value, vanishing);
    };
    if (report.error > report.tolerance || !std::ranges::all_of(tails, is_relative)) {
      report_error(report);
    }
    return tails;
  }

  CountTable tabulate(std::size_t size) const override {
    Vector n(size);
    std::iota(n.begin(), n.end(), 0.0);
    const std::vector<Estimate> tails = tails_of(n);
    Vector mass(size);
    double tail = std::max(tails.back().value, 0.0);
    const double beyond = tail;
    for (std::size_t k = size; k-- > 1;) {
      mass[k] = std::max(tails[k - 1].value - tail, 0.0);
      tail += mass[k];
    }
    mass[0] = generating_function(0).real();
    return {std::move(mass), beyond};
  }

  GeneratingFunction pgf_;
  SmoothNumber smooth_;
  Lazy<double> log_radius_;
  SeriesMoments moments_;
};

}  // namespace

Count arrivals_during(const Time& time, double rate, const Regularity& regularity) {
  if (rate == 0) return constant_count(0);
  return make<Count, ArrivalsDuring>(GeneratingFunction{Access::share<TimeLaw>(time), rate},
                                     regularity);
}

}  // namespace qcore::detail
