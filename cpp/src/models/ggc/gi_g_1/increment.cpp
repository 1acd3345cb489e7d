#include "models/ggc/gi_g_1/increment.hpp"

#include <numbers>

#include "numerics/numbers/lattice.hpp"
#include "numerics/solve/minimum.hpp"

namespace qcore::detail::ggc {
namespace {

/// On the imaginary axis, the zero of 1 - phi at the origin is divided out by that of a gap of this
/// many exponential phases, each of two mean services. Its transform is gone by `least_cutoff`.
constexpr double reference_phases = 8;
constexpr double least_cutoff = 64;
/// Over the mean service, the least frequency at which the laws' transforms are sound.
constexpr double least_frequency = 1e-130;
/// Below this a transform that comes from quadrature has lost its relative accuracy.
constexpr double least_plain_transform = 1e-20;
/// Measured times get this many budgets of sampling. Their sums are vectorized and compressed, so a
/// log of 9000 gaps was timed to spend one budget in 0.2 s, where a few seconds are meant.
constexpr double measured_allowance = 8;

}  // namespace

Increment::Increment(std::shared_ptr<const InputLaw> service, std::shared_ptr<const InputLaw> gaps)
    : service_(std::move(service)),
      gaps_(std::move(gaps)),
      drift_(gaps_->mean() - service_->mean()),
      ties_(gaps_->probability_anywhere(0, Side::lower)),
      instants_(service_->probability_anywhere(0, Side::lower)),
      regularity_(service_->regularity()) {
  regularity_.merge(gaps_->regularity());
  first_ = depth_ = saddle_point();
  if (depth_ > 0) {
    size_ = at(-depth_).step.value.real();
  } else {
    find_first_panel();
  }
  find_resonance(*service_);
  find_resonance(*gaps_);
  service_on_line_.emplace(service_, -depth_);
  gaps_on_line_.emplace(gaps_, depth_);
}

/// 1 - phi is -drift z less this.
Complex Increment::remainder(const Point& point) const {
  return service_->transform_remainder(point.z) + gaps_->transform_remainder(-point.z) +
         point.service.complement * point.gap.complement;
}

Increment::Point Increment::at(Complex z) const {
  Point point = gaps_on_line_ ? Point{z, (*service_on_line_)(z), (*gaps_on_line_)(-z), {}}
                              : Point{z, service_->transform(z), gaps_->transform(-z), {}};
  if (magnitude(point.gap.value) < least_plain_transform &&
      !(magnitude(point.service.value) <= 1)) {
    // In light traffic each factor leaves the range of a double long before their product does.
    const Complex log_gap = gaps_->log_transform(-z);
    const Complex log_step = service_->log_transform(z) + log_gap;
    point.gap.value = std::exp(log_gap);
    point.step = log_step.real() < overflowing_exponent ? delay_transform(-log_step) : divergent;
    return point;
  }
  if (!is_finite(point.service.value)) return {z, divergent, point.gap, divergent};
  point.step = point.service * point.gap;
  if (magnitude(point.service.value) > 2) {
    point.step.complement = 1.0 - point.step.value;
  } else if (drift_ < service_->mean() && magnitude(z) * service_->mean() < 0.25) {
    point.step.complement = -drift_ * z - remainder(point);  // the means cancel exactly
  }
  return point;
}

double Increment::saddle_point() const {
  // The logarithm of phi(-x), which is convex. It has to stay within range.
  const auto height = [&](double x) {
    const Point point = at(-x);
    if (!(point.step.value.real() > 1e-290 && is_finite(point.step.value))) return infinity;
    const double complement = point.step.complement.real();
    return complement < 0.5 ? std::log1p(-complement) : std::log(point.step.value.real());
  };
  double best = 1 / service_->mean();
  while (!(height(best) < 0)) {
    best /= 4;
    const double least =
        drift_ < service_->mean() || gaps_->tail_index() < 2 ? least_frequency : 1e-30;
    if (best * service_->mean() < least) return 0;
  }
  const auto by_logarithm = [&](double u) { return height(best * std::exp(u)); };
  return best *
         std::exp(
             unimodal_minimum(by_logarithm, {.start = 0, .stride = 1, .resolution = 0.004}).point);
}

void Increment::find_first_panel() {
  first_ = 1 / service_->mean();
  do {
    first_ /= 16;
    const Complex z(0, first_);
    first_error_ = drift_ < infinity ? magnitude(remainder(at(z))) / (first_ * drift_) : 0;
  } while ((first_error_ > 4 * epsilon || drift_ == infinity) &&
           first_ * service_->mean() > least_frequency);
}

void Increment::find_resonance(const InputLaw& law) {
  if (law.constant()) return;
  Vector periods = law.regularity().periods;
  if (const auto lattice = lattice_through(law.edges())) periods.push_back(lattice->span);
  const double width =
      1 / std::min(law.mean(), 4 * law.quantile(0.75, Side::lower) + service_->mean());
  for (const double period : periods) {
    const double frequency = 2 * std::numbers::pi / period;
    const double height = magnitude(at({-depth_, frequency}).step.value);
    const double amplitude = height * std::min(width / frequency, 1.0);
    if (frequency > resonance_.frequency && amplitude > regularity_.tolerance * size_ / 10) {
      resonance_ = {frequency, amplitude, width};
    }
  }
}

Transform Increment::right_part(Transform service) const {
  if (ties_ == 0) return {1, 0};  // the service's transform may have overflowed
  const Complex lost = ties_ * (service.value - instants_) / (1 - ties_ * instants_);
  return {1.0 - lost, lost};
}

Complex Increment::left_part(Complex z, Transform gap) const {
  const Complex part = 1 - instants_ + instants_ * gap.complement;
  if (depth_ > 0) return part;
  return part * delay_transform(reference_phases * log1p(-2 * service_->mean() * z)).complement;
}

Complex Increment::kernel(const Point& point) const {
  const Complex right = right_part(point.service).value;
  if (depth_ > 0) {
    // The same quotient as 1 less a small term, which keeps its relative accuracy.
    const Complex positive = ties_ == 0
                                 ? point.step.value - instants_ * point.gap.value
                                 : (point.service.value - instants_) * (point.gap.value - ties_);
    const Complex term =
        positive / ((1 - ties_ * instants_) * right * left_part(point.z, point.gap));
    if (magnitude(term) < 0.5) return -log1p(-term);
  }
  return -std::log(point.step.complement / (right * left_part(point.z, point.gap)));
}

Spectrum::Plan Increment::plan(double tolerance) const {
  const double least = depth_ > 0 ? 16 * depth_ : least_cutoff / service_->mean();
  const bool resonances = 3 * resonance_.frequency > least;
  const bool is_measured = regularity_.tolerance > inversion_tolerance;
  return {depth_,
          first_,
          std::max(least, 3 * resonance_.frequency),
          tolerance * size_,
          (regularity_.cost + 300) / (is_measured ? measured_allowance : 1),
          resonances ? 40 * resonance_.width : infinity};
}

}  // namespace qcore::detail::ggc
