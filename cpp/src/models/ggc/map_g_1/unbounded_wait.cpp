// The work's transform is s y (s + D0 + D1 H(s))^-1, where H is the service's transform: Lucantoni,
// "New results on the single server queue with a batch Markovian arrival process". Since y Q = 0,
// its part beyond the atom y is y D1 (G - H(s)) times the same inverse.
//
// That is a quotient of two small numbers near each eigenvalue of -Q. Near a lone eigenvalue the
// transform is taken as its mean over a circle. With many phases in a row the quotient cancels over
// a wide region, where `LadderSeries` takes its place. What neither mends is reported.

#include "models/ggc/map_g_1/unbounded_wait.hpp"

#include <numbers>

#include "markov/fundamental_matrix.hpp"
#include "models/ggc/map_g_1/ladder_series.hpp"
#include "numerics/inversion/regularity.hpp"
#include "variables/inverted_wait.hpp"

namespace qcore::detail::ggc {
namespace {

/// A sum that loses no more than this factor is as good as any other way.
constexpr double harmless_cancellation = 16;
/// At the few nodes near a lone eigenvalue it may lose this factor.
constexpr double most_cancellation = 1e3;
/// Cancellation is looked for on the ray at this angle, away from real eigenvalues. Erlang's gaps
/// lose more than `widespread_cancellation` there from about ten phases on.
constexpr double probe_angle = 0.4;
constexpr double widespread_cancellation = 64;
/// The circle's radius is this share of Re s, and the error of its mean is that share to the power
/// of its points.
constexpr double circle_radius = 1.0 / 64;
constexpr int circle_points = 8;

class WorkAtArrivals final : public InvertedWait {
 public:
  WorkAtArrivals(std::shared_ptr<const Workload> workload, std::shared_ptr<const InputLaw> service)
      : workload_(std::move(workload)),
        service_(std::move(service)),
        arrivals_(workload_->arrivals()),
        first_arrivals_(workload_->idle() * arrivals_.arriving),
        last_departures_(first_arrivals_ * workload_->passage()),
        all_arrivals_(arrivals_.stationary * arrivals_.arriving),
        outflows_(plus(outflows(arrivals_.silent), arrivals_.rates)),
        moves_(outflows(arrivals_.silent + arrivals_.arriving)),
        reference_(std::ranges::min_element(arrivals_.rates) - arrivals_.rates.begin()) {}

  Extended moment(std::size_t order) const override { return moment_among(order, order); }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    const auto expand = [&](std::size_t length) { return workload_->wait_series(length); };
    return moments_.get(order, tail_index(), expand, highest);
  }
  double tail_index() const override { return service_->tail_index() - 1; }

  double atom() const override { return workload_->undelayed(); }
  double delayed() const override { return workload_->delayed(); }

  Transform beyond_atom(Complex s) const override {
    Solved best = solve(s);
    if (best.cancellation() <= harmless_cancellation) return best.transform;
    if (const std::optional<LadderSeries>& series = ladder_series()) {
      const std::optional<Solved> summed = series->beyond_atom(s * service_->mean());
      if (summed && summed->size < best.size) best = *summed;
    }
    if (s.real() > 0 && best.cancellation() > most_cancellation) best = mean_over_circle(s, best);
    constexpr const char* cause =
        "the wait's transform cancels, as the arrivals are both very regular and very stiff; use "
        "simulate";
    if (s.real() >= 0) {
      report_absolute_error(tail_rounding * best.size, service_->regularity().tolerance, cause);
    } else if (s.imag() == 0) {
      report_relative_error(tail_rounding * best.cancellation(), tail_tolerance, cause);
    }
    return best.transform;
  }

  Regularity regularity() const override {
    Regularity regularity = service_->regularity();
    const auto states = static_cast<double>(arrivals_.size());
    regularity.cost += 300 + states * states * (states / 4 + 8);
    return regularity;
  }

  double typical_value() const override {
    const double mean = (moment(1) / delayed()).value();
    return mean > 0 && mean < infinity ? mean : service_->mean();
  }
  double tail_guess(double p) const override {
    return typical_value() * std::max(std::log(delayed() / p), 1.0);
  }

 private:
  using Solved = SummedTransform;

  /// There is one only if the cancellation is widespread.
  const std::optional<LadderSeries>& ladder_series() const {
    return ladder_series_.get([&]() -> std::optional<LadderSeries> {
      for (double size = 2 * arrivals_.jump_rate; size > 1; size /= 2) {
        const Solved probe = solve(std::polar(size / service_->mean(), probe_angle));
        if (probe.cancellation() > widespread_cancellation) return {{*workload_, *service_}};
      }
      return {};
    });
  }

  /// Or the value at the `centre`, if the circle cancels nearly as much.
  Solved mean_over_circle(Complex s, const Solved& centre) const {
    Solved mean{{0, 0}, 0};
    for (int k = 0; k < circle_points; ++k) {
      const double angle = 2 * std::numbers::pi * k / circle_points;
      const Solved near = solve(s + std::polar(circle_radius * s.real(), angle));
      if (4 * near.size > centre.size) return centre;
      mean.transform.value += near.transform.value / double{circle_points};
      mean.transform.complement += near.transform.complement / double{circle_points};
      mean.size += near.size / circle_points;
    }
    return mean;
  }

  /// Solves (s + D0 + D1 H) z = D1 1. The matrix is singular at s = 0, so z is taken as a constant
  /// over s, which stands in the reference's place, plus a vector that is zero there.
  std::vector<Complex> solve_states(Complex s, Transform service) const {
    const std::size_t size = arrivals_.size();
    Matrix real(size, size + 1);
    Matrix imag(size, size + 1);
    const Complex busy = service.complement * reciprocal(s);
    for (std::size_t i = 0; i < size; ++i) {
      const double scale = 1 / (magnitude(s) + outflows_[i]);
      const auto set = [&](std::size_t j, Complex entry) {
        real(i, j) = scale * entry.real();
        imag(i, j) = scale * entry.imag();
      };
      for (std::size_t j = 0; j < size; ++j) {
        set(j, arrivals_.silent(i, j) + arrivals_.arriving(i, j) * service.value);
      }
      set(i, s - moves_[i] - arrivals_.arriving(i, i) * service.complement);
      set(reference_, (1.0 - arrivals_.rates[i] * busy) * (1 + magnitude(s)));
      set(size, arrivals_.rates[i]);
    }
    std::vector<Complex> z = solve_linear(std::move(real), std::move(imag));
    z[reference_] *= 1 + magnitude(s);
    return z;
  }

  /// Left of zero the transform converges while minus the matrix is an M-matrix, and so z < 0.
  bool converges(const std::vector<Complex>& z, double s) const {
    const double constant = z[reference_].real() / s;
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double own = i == reference_ ? 0 : z[i].real();
      if (!(own + constant < 64 * epsilon * std::abs(own))) return false;
    }
    return true;
  }

  Solved solve(Complex point) const {
    const Transform service = service_->transform(point);
    if (!is_finite(service.value)) return {divergent, 0};
    const Complex s = point * service_->mean();
    const std::vector<Complex> z = solve_states(s, service);
    if (s.real() < 0 && s.imag() == 0 && !converges(z, s.real())) return {divergent, 0};
    const Complex remainder =
        magnitude(s) < 0.5 ? service_->transform_remainder(point) : s - service.complement;
    const Complex constant = z[reference_] * reciprocal(s);
    Transform sum{atom() * arrivals_.load * service.complement * constant,
                  arrivals_.load * remainder * constant};
    double size = magnitude(sum.value);
    for (std::size_t i = 0; i < z.size(); ++i) {
      if (i == reference_) continue;
      const Complex term = (last_departures_[i] - first_arrivals_[i] * service.value) * z[i];
      sum.value += term;
      sum.complement += (s * workload_->busy()[i] - all_arrivals_[i] * service.complement) * z[i];
      size += magnitude(term);
    }
    return {{sum.value / arrivals_.load, sum.complement / arrivals_.load}, size / arrivals_.load};
  }

  std::shared_ptr<const Workload> workload_;
  std::shared_ptr<const InputLaw> service_;
  const ArrivalPhases& arrivals_;
  Vector first_arrivals_;   ///< y D1
  Vector last_departures_;  ///< y D1 G
  Vector all_arrivals_;     ///< the stationary law times D1
  Vector outflows_;         ///< minus the diagonal of D0
  Vector moves_;            ///< minus the diagonal of D0 + D1
  std::size_t reference_;
  SeriesMoments moments_;
  Lazy<std::optional<LadderSeries>> ladder_series_;
};

}  // namespace

std::shared_ptr<const InvertedTime> work_at_arrivals(std::shared_ptr<const Workload> workload,
                                                     std::shared_ptr<const InputLaw> service) {
  return std::make_shared<const WorkAtArrivals>(std::move(workload), std::move(service));
}

}  // namespace qcore::detail::ggc
