#include "models/ggc/gi_g_1/lattice_queue.hpp"

#include <numbers>

#include "markov/lattice_walk.hpp"
#include "models/ggc/counts.hpp"
#include "numerics/numbers/sum.hpp"
#include "numerics/sequences/fft.hpp"
#include "numerics/solve/roots.hpp"

namespace qcore::detail::ggc {
namespace {

/// On the FFT's circle the service's transform is at most exp(this), which multiplies rounding.
constexpr double most_growth = 5;
/// Multiply-adds spent on the relative accuracy of small probabilities: half a second, or with
/// measured times, for which it is not promised, a hundredth.
constexpr double exact_work = 2e9;
constexpr double measured_work = 4e7;
/// What wraps round the counts' FFT is damped by exp(-this), and rounding grows by a quarter of it.
constexpr double count_damping = 32;

double mean_of(const std::vector<Atom>& atoms) {
  Sum total;
  for (const Atom& atom : atoms) total += atom.time * atom.mass;
  return total.value();
}

/// log E[exp(x (T - mean))].
double centred_log_mgf(const std::vector<Atom>& atoms, double mean, double x) {
  check_interrupt();
  const double top = x * ((x > 0 ? atoms.back() : atoms.front()).time - mean);
  const double shift = top > 100 ? top : 0;
  Sum total;
  for (const Atom& atom : atoms) {
    const double exponent = x * (atom.time - mean);
    total += atom.mass * (shift > 0 ? std::exp(exponent - shift) : std::expm1(exponent));
  }
  return shift > 0 ? shift + std::log(total.value()) : std::log1p(total.value());
}

/// The sum of P(T > j) z^j on the FFT's circle of radius exp(tilt).
std::vector<Complex> tails_on_circle(const std::vector<Atom>& atoms, double tilt,
                                     std::size_t size) {
  Vector tails(size);
  for (const Atom& atom : atoms) {
    const auto steps = static_cast<std::size_t>(std::min(atom.time, static_cast<double>(size)));
    if (steps > 0) tails[steps - 1] += atom.mass;
  }
  Sum later;
  for (std::size_t j = size; j-- > 0;) {
    const double tail = (later += tails[j]).value();
    if (tail > 0) tails[j] = tail * std::exp(tilt * static_cast<double>(j));
  }
  return values_on_circle(tails);
}

Complex circle_point(double tilt, std::size_t k, std::size_t size) {
  return {tilt, 2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(size)};
}

/// P(S - T = k) for k >= 0.
Vector rises_of(const DiscreteStep& step) {
  const double least = step.gaps.front().time;
  Vector service(static_cast<std::size_t>(step.service.back().time - least) + 1);
  for (const Atom& atom : step.service) {
    if (atom.time >= least) service[static_cast<std::size_t>(atom.time - least)] = atom.mass;
  }
  Vector rises;
  for (const Atom& gap : step.gaps) {
    if (gap.time > step.service.back().time) break;
    add_to(rises, std::span(service).subspan(static_cast<std::size_t>(gap.time - least)), gap.mass);
  }
  return rises;
}

}  // namespace

DiscreteStep::DiscreteStep(std::vector<Atom> services, std::vector<Atom> gap_atoms)
    : service(std::move(services)),
      gaps(std::move(gap_atoms)),
      mean_service(mean_of(service)),
      mean_gap(mean_of(gaps)) {
  const auto shortfall = [&](double x) {
    const double spread =
        centred_log_mgf(service, mean_service, x) + centred_log_mgf(gaps, mean_gap, -x);
    return mean_gap - mean_service - spread / x;
  };
  // A rare gap that is long enough to stabilize the queue is hidden from any greater x.
  double high = 1 / std::max(service.back().time, gaps.back().time);
  while (shortfall(high) > 0 && high < 1e300) high *= 4;
  double low = high / 4;
  while (shortfall(low) <= 0 && low > 1e-300) low /= 4;
  decay_rate = find_crossing(shortfall, low, high, shortfall(low), shortfall(high), epsilon);
  tilt = decay_rate / 2;
  while (tilt * mean_service + centred_log_mgf(service, mean_service, tilt) > most_growth)
    tilt /= 1.5;
  reach =
      std::max(service.back().time, std::min(gaps.back().time, -std::log(epsilon) / (4 * tilt)));
}

LatticeQueue::LatticeQueue(DiscreteStep step, double tolerance)
    : step_(std::move(step)), tolerance_(tolerance), wait_(solve_wait()) {}

Count LatticeQueue::solve_wait() {
  // With the tails' transforms, (1 - f) / (1 - 1 / z) is a difference that does not vanish at 1.
  const auto on_circle = [&](std::size_t size) {
    std::vector<Complex> values = tails_on_circle(step_.service, step_.tilt, size);
    const std::vector<Complex> gaps = tails_on_circle(step_.gaps, -step_.tilt, size);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const Transform z = delay_transform(-circle_point(step_.tilt, k, size));
      values[k] = (1.0 - z.complement * values[k]) * std::conj(gaps[k]) - z.value * values[k];
    }
    return values;
  };
  const bool measured = tolerance_ > inversion_tolerance;
  const double rounding = 16 * epsilon * step_.mean_gap / (step_.mean_gap - step_.mean_service);
  const double aim = tolerance_ / (measured ? 100 : 1000) + rounding;
  const LatticeFactors factors(
      {step_.decay_rate, step_.tilt, on_circle, fft_size(4 * step_.reach + 64), aim});
  error_ = std::max(factors.error() - rounding, 0.0);
  const double work = measured ? measured_work : exact_work;
  const double highest = step_.service.back().time - step_.gaps.front().time;
  std::optional<TailedWindow> law;
  if (highest * highest < work) law = factors.maximum(rises_of(step_), work);
  if (!law) law = factors.maximum();
  tabulated_ = law->window.end();
  return tailed_count([law = std::move(*law)] { return law; }, {});
}

/// P(N >= n + 2), until it is geometric. That is the chance that a wait outlasts the age of a gap
/// and n more gaps. The wait's tail is a geometric one, which has a closed form, and a finite rest,
/// which is summed by Parseval's identity.
Vector LatticeQueue::crowding() const {
  const auto tail = [&](std::size_t j) {
    return Access::law<CountLaw>(wait_).probability(static_cast<double>(j), Side::upper);
  };
  const double floor = tolerance_ * 1e-6 * tail(0);
  std::size_t last = 0;
  while (last + 1 < tabulated_ && tail(last + 1) > 1e-200) ++last;
  // Lundberg's inequality bounds the constant by 1.
  const double constant =
      std::exp(std::min(std::log(tail(last)) + step_.decay_rate * static_cast<double>(last), 0.0));
  Vector rest(last + 1);
  for (std::size_t j = 0; j <= last; ++j) {
    rest[j] = tail(j) - constant * std::exp(-step_.decay_rate * static_cast<double>(j));
  }
  trim(rest, floor);
  const auto length = static_cast<double>(rest.size());
  const std::size_t size = fft_size(4 * length + 4);
  const double tilt = count_damping / static_cast<double>(size);
  for (std::size_t j = 0; j < rest.size(); ++j) rest[j] *= std::exp(tilt * static_cast<double>(j));
  rest.resize(size);
  const std::vector<Complex> rests = values_on_circle(rest);
  const std::vector<Complex> ages = tails_on_circle(step_.gaps, -tilt, size);
  struct Term {
    Complex value;
    Complex ratio;
  };
  std::vector<Term> terms(rests.size());
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const double copies = k == 0 || k + 1 == terms.size() ? 1 : 2;
    const Complex age = std::conj(ages[k]);
    terms[k] = {rests[k] * age * (copies / static_cast<double>(size)),
                1.0 - delay_transform(circle_point(tilt, k, size)).complement * age};
  }

  const double log_ratio = centred_log_mgf(step_.gaps, step_.mean_gap, -step_.decay_rate) -
                           step_.decay_rate * step_.mean_gap;
  const double first = constant * std::expm1(log_ratio) / std::expm1(-step_.decay_rate);
  const double least = floor * step_.mean_gap / static_cast<double>(size);
  Vector chances;
  for (double n = 0; n * step_.gaps.front().time < length && !terms.empty(); ++n) {
    check_interrupt();
    double total = first * std::exp(n * log_ratio);
    std::size_t alive = 0;
    for (const Term term : terms) {
      total += term.value.real();
      if (magnitude(term.value) > least) terms[alive++] = {term.value * term.ratio, term.ratio};
    }
    terms.resize(alive);
    chances.push_back(total / step_.mean_gap);
  }
  for (int more = 0; more < 2; ++more) {
    chances.push_back(first * std::exp(static_cast<double>(chances.size()) * log_ratio) /
                      step_.mean_gap);
  }
  return chances;
}

TailedWindow LatticeQueue::number(bool with_server) const {
  const Vector& chances = crowding_.get([&] { return crowding(); });
  const double load = step_.mean_service / step_.mean_gap;
  Vector mass{1 - chances[0]};
  if (with_server)
    mass = {(step_.mean_gap - step_.mean_service) / step_.mean_gap,
            std::max(load - chances[0], 0.0)};
  for (std::size_t n = 1; n < chances.size(); ++n) {
    mass.push_back(std::max(chances[n - 1] - chances[n], 0.0));
  }
  const double decay_rate = step_.decay_rate * step_.mean_gap -
                            centred_log_mgf(step_.gaps, step_.mean_gap, -step_.decay_rate);
  mass.back() = chances[chances.size() - 2] * -std::expm1(-decay_rate);
  return geometric_law({0, std::move(mass)}, decay_rate);
}

}  // namespace qcore::detail::ggc
