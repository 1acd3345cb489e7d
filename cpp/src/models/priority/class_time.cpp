#include "models/priority/class_time.hpp"

#include <array>

#include "models/common/busy_root.hpp"
#include "models/common/stability.hpp"
#include "models/common/tail_guess.hpp"
#include "variables/sampled_quantile.hpp"

namespace qcore::detail {
namespace {

/// Values of the higher classes' transform that one root takes, on average.
constexpr double values_per_root = 6;

/// E[exp(uB)] - 1 over u, times the rate.
Series work_series(const Stream& stream, std::size_t order) {
  if (stream.rate == 0) return Series().truncated(order);
  return stream.service->moment_series(order + 1).lowered() * stream.rate;
}

class ClassTime final : public InvertedTime {
 public:
  ClassTime(Traffic traffic, bool with_service)
      : traffic_(std::move(traffic)),
        with_service_(with_service),
        instant_(with_service ? service().probability_anywhere(0, Side::lower) : 1) {}

  double atom() const override { return traffic_.idle * instant_; }
  bool continues_left() const override { return true; }

  Transform transform(Complex s) const override {
    const Transform rest = beyond_atom(s);
    return {rest.value + atom(), rest.complement};
  }

  Transform beyond_atom(Complex s) const override {
    if (s == 0.0) return {1 - atom(), 0};
    if (traffic_.higher.rate == 0) return delayed(s, 0);
    const auto within = [&](double margin) {
      return delayed(s, first_passage(higher_work(), Clock::time, s, margin).complement);
    };
    if (s.real() >= 0) return within(0);
    const BranchPoint& branch = branch_.get([&] { return branch_point(higher_work()); });
    return s.real() > branch.s ? within(branch.margin) : divergent;
  }

  Extended moment(std::size_t order) const override {
    if (order <= 2 && static_cast<double>(order) < tail_index()) return low_moment(order);
    return moments_.get(order, tail_index(), [&](std::size_t length) { return series(length); });
  }

  double tail_index() const override {
    double index = with_service_ ? service().tail_index() : infinity;
    for (const Stream* stream : streams()) {
      if (stream->rate > 0) index = std::min(index, stream->service->tail_index() - 1);
    }
    return index;
  }

  Support support() const override {
    if (traffic_.higher.rate + traffic_.own.rate == 0) {
      return {0, traffic_.lower.service->support().high};
    }
    return {with_service_ ? service().support().low : 0, infinity};
  }

  Regularity regularity() const override {
    Regularity all{.cost = 0};
    if (traffic_.higher.rate > 0) {
      all = traffic_.higher.service->regularity();
      all.cost *= values_per_root;
    }
    if (traffic_.own.rate > 0 || with_service_) all.merge(service().regularity());
    if (traffic_.lower.rate > 0) all.merge(traffic_.lower.service->regularity());
    return all;
  }

  bool includes_service() const override { return traffic_.own.rate > 0; }

  /// The mean service of those who are found, stretched by the load.
  double typical_value() const override {
    double rate = 0;
    for (const Stream* stream : streams()) rate += stream->rate;
    const double own = with_service_ ? service().mean() : 0;
    return (busy() / rate / traffic_.slack + own) / higher_slack();
  }

  double tail_guess(double p) const override {
    return tail_index() > 2 ? exponential_tail_guess(*this, p) : typical_value();
  }

  double quantile(double p, Side side) const override {
    const std::optional<double> quick = sampled_quantile(p, side);
    return quick ? *quick : InvertedTime::quantile(p, side);
  }

  std::shared_ptr<const TimeSampler> sampler() const override {
    return tail_index() > 2 ? std::make_shared<Sampler>(*this) : nullptr;
  }

 private:
  class Sampler final : public TimeSampler {
   public:
    explicit Sampler(const ClassTime& time) : time_(time) {}

    double complement(int octave, std::size_t first, NodeValues& values) const override {
      const NodeRun nodes(octave, first);
      std::optional<PassagesAlongLine> roots;
      if (time_.traffic_.higher.rate > 0) roots.emplace(time_.higher_work());
      for (std::size_t k = 0; k < first_terms; ++k) {
        values.set(k, time_.delayed(nodes[k], roots ? roots->next(nodes[k]) : 0).complement);
      }
      return 8 * epsilon / std::max(time_.traffic_.slack, heavy_traffic_slack);
    }

    Guess guess(double tail) const override {
      const double delayed = 1 - time_.atom();
      return {tail < delayed ? time_.tail_guess(tail) : 0, time_.moment(1).value() / delayed};
    }

   private:
    const ClassTime& time_;
  };

  const InputLaw& service() const { return *traffic_.own.service; }
  std::array<const Stream*, 3> streams() const {
    return {&traffic_.higher, &traffic_.own, &traffic_.lower};
  }
  double busy() const {
    return traffic_.higher.load() + traffic_.own.load() + traffic_.lower.load();
  }
  double higher_slack() const { return traffic_.slack + traffic_.own.load(); }

  OfferedWork higher_work() const {
    static const Batch single(1);
    return {traffic_.higher.rate, *traffic_.higher.service, law_of(single)};
  }

  /// `beyond_atom`, given the complement of the transform of the higher classes' busy period.
  Transform delayed(Complex s, Complex busy_period) const {
    const auto& [higher, own, lower, slack, idle] = traffic_;
    const Complex above = higher.rate * busy_period;
    const Complex sigma = s + above;
    const Transform f =
        own.rate > 0 || with_service_ ? service().transform(sigma) : Transform{1, 0};
    const Complex same = own.rate * f.complement;
    const Complex below =
        lower.rate > 0 ? lower.rate * lower.service->transform(sigma).complement : 0;
    if (s.real() < 0 && !is_finite(same + below)) return divergent;
    Complex divisor = s - same;
    Complex excess = busy() * sigma - (above + same + below);  // 1 - V, times the divisor
    if (slack < heavy_traffic_slack) {
      const auto curvature = [&](const Stream& stream) {
        return stream.rate > 0 ? stream.rate * stream.service->transform_remainder(sigma) : 0;
      };
      excess = curvature(higher) + curvature(own);
      divisor = slack * sigma + excess;
      excess += curvature(lower);
    }
    if (s.real() < 0 && s.imag() == 0 && !(divisor.real() < 0)) return divergent;
    const Complex inverse = reciprocal(divisor);
    const Transform wait{(idle * (above + same) + below) * inverse, excess * inverse};
    if (!with_service_) return wait;
    return {wait.value * f.value + idle * (f.value - instant_),
            wait.complement + (wait.value + idle) * f.complement};
  }

  /// Cobham's mean and the second moment, without the series.
  Extended low_moment(std::size_t order) const {
    const auto weighted = [](const Stream& stream, std::size_t k) {
      return stream.rate > 0 ? stream.service->moment(k) * stream.rate : Extended();
    };
    const auto& [higher, own, lower, slack, idle] = traffic_;
    const Extended queued = weighted(higher, 2) + weighted(own, 2);
    const Extended found = (queued + weighted(lower, 2)) / (2 * slack);
    const Extended first = with_service_ ? found + service().mean() : found;
    const double stretch = 1 / higher_slack();
    if (order == 1) return first * stretch;
    Extended second = (weighted(higher, 3) + weighted(own, 3) + weighted(lower, 3)) / (3 * slack) +
                      found * queued / slack;
    if (with_service_) second += 2 * found * service().mean() + service().moment(2);
    return (second + first * weighted(higher, 2) * stretch) * stretch * stretch;
  }

  Series series(std::size_t order) const {
    const auto& [higher, own, lower, slack, idle] = traffic_;
    Series delay = (work_series(lower, order) + idle) /
                   (-work_series(higher, order) - work_series(own, order)).with_constant(slack);
    if (with_service_) delay *= service().moment_series(order);
    if (higher.rate == 0) return delay;
    return delay.compose(first_passage_series(higher_work(), Clock::time, order) * higher.rate +
                         Series::line(0, 1, order));
  }

  bool remainder_is_direct() const override { return true; }

  Traffic traffic_;
  bool with_service_;
  double instant_;  ///< the chance that the time is zero for one who finds no work
  Lazy<BranchPoint> branch_;
  SeriesMoments moments_;
};

}  // namespace

std::shared_ptr<const InvertedTime> class_wait(Traffic traffic) {
  return std::make_shared<ClassTime>(std::move(traffic), false);
}

std::shared_ptr<const InvertedTime> preempted_sojourn(Traffic traffic) {
  return std::make_shared<ClassTime>(std::move(traffic), true);
}

}  // namespace qcore::detail
