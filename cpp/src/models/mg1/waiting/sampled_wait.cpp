#include "models/mg1/waiting/sampled_wait.hpp"

#include <algorithm>
#include <cmath>

#include "models/mg1/steady/cycle.hpp"
#include "numerics/numbers/lanes.hpp"
#include "numerics/numbers/sum.hpp"

namespace qcore::detail {
namespace {

/// Pollaczek and Khinchine's transform, times that of the rest of a vacation for the share who meet
/// one (Fuhrmann and Cooper).
class UnboundedSampler final : public TimeSampler {
 public:
  explicit UnboundedSampler(const Queue& queue) : queue_(queue) {
    if (queue.policy == Policy::none) return;
    const Idle idle = Idle::of(queue);
    away_ = 1 - idle.ready / idle.length(queue);
  }

  double complement(int octave, std::size_t first, NodeValues& values) const override {
    const NodeValues& tail = queue_.service->sampled_transform(octave, first).tail;
    kernels().moebius(queue_.load(), queue_.rate, tail.data(), first_terms, values.data());
    if (away_ > 0) add_vacation(queue_.vacation->sampled_transform(octave, first).tail, values);
    return 4 * epsilon / queue_.slack();  // both differences cancel as 1 - load does
  }

  /// The tail of Kingman's heavy-traffic limit, with the right atom and mean.
  Guess guess(double tail) const override {
    const double delayed = queue_.load() + queue_.slack() * away_;
    double mean = queue_.load() / queue_.slack() * typical_residual(*queue_.service);
    if (away_ > 0) mean += away_ * typical_residual(*queue_.vacation);
    return {mean / delayed * std::log(delayed / tail), mean / delayed};
  }

 private:
  static double typical_residual(const InputLaw& time) {
    return time.tail_index() > 2 ? time.mean_residual() : time.mean();
  }

  void add_vacation(const NodeValues& tail, NodeValues& values) const {
    const double share = away_;
    const double inverse_mean = 1 / queue_.vacation->mean();
    for (std::size_t k = 0; k < first_terms; ++k) {
      const Complex rest = share * (1.0 - tail[k] * inverse_mean);
      values.set(k, rest + (1.0 - rest) * values[k]);
    }
  }

  const Queue& queue_;
  double away_ = 0;  ///< the share of the idle time that vacations take
};

/// The customers who are accepted during services, or during vacations: `accepted` in
/// bounded_wait.cpp, with a node in each lane.
class AcceptedDuring {
 public:
  /// `starts` weighs the periods by the customers who are already waiting.
  AcceptedDuring(const InputLaw& time, double rate, Vector starts, std::size_t room)
      : time_(time), rate_(rate), starts_(std::move(starts)), room_(room) {
    starts_.resize(room);
    ArrivalCounts counts = time.counts(rate, room + 1, 0);
    // The extension is the most that `terms_for_quotients` asks for.
    if (counts.tail > negligible) counts = time.counts(rate, 16 * room + 512, 0);
    masses_ = std::move(counts.mass);
    trim(masses_, negligible);
    width_ = masses_.size();
    masses_.resize(std::max(width_, room + 1));
  }

  void subtract_from(int octave, std::size_t first, const NodeValues& service,
                     NodeValues& values) const {
    const NodeRun nodes(octave, first);
    const NodeValues& whole = time_.sampled_transform(octave, first).value;
    LaneVector scratch(2 * room_);
    for (std::size_t from = 0; from < first_terms; from += lanes) {
      QuotientSum sum{masses_.data(), 0, starts_.data(), room_, {}, {}, {}, {}};
      for (std::size_t i = 0; i < lanes; ++i) {
        const Complex x = 1.0 - nodes[from + i] / rate_;
        const std::size_t needed = std::norm(x) < 1 ? terms_for_quotients(x, room_) : room_;
        if (needed > room_) sum.terms_down = std::max(sum.terms_down, std::min(needed + 1, width_));
        sum.is_downward.lane[i] = needed > room_ ? 1 : 0;
        set_lane(sum.x, i, x);
        set_lane(sum.whole, i, whole[from + i]);
        set_lane(sum.factor, i, service[from + i]);
      }
      const ComplexLanes found = lane_kernels().quotient_sum(sum, scratch.data());
      for (std::size_t i = 0; i < lanes; ++i) {
        values.set(from + i, values[from + i] - Complex(found.real.lane[i], found.imag.lane[i]));
      }
    }
  }

 private:
  static void set_lane(ComplexLanes& all, std::size_t i, Complex value) {
    all.real.lane[i] = value.real();
    all.imag.lane[i] = value.imag();
  }

  const InputLaw& time_;
  double rate_;
  Vector starts_;
  std::size_t room_;
  Vector masses_;  ///< P(A = k), with zeros up to the room
  std::size_t width_ = 0;
};

class BoundedSampler final : public TimeSampler {
 public:
  explicit BoundedSampler(const Queue& queue) : queue_(queue) {
    const Idle idle = Idle::of(queue);
    Cycle cycle(queue, idle, queue.capacity);
    starts_ = cycle.starts();
    const double served = sum(starts_);
    for (double& start : starts_) start /= served;
    const double unit = cycle.idle_weight() / served;
    delayed_ = 1 - unit * idle.ready;
    periods_.emplace_back(*queue.service, queue.rate, starts_, queue.capacity - 1);
    if (idle.vacations.empty()) return;
    periods_.emplace_back(*queue.vacation, queue.rate, Vector{unit * idle.vacations[0]},
                          queue.capacity);
  }

  double complement(int octave, std::size_t first, NodeValues& values) const override {
    for (std::size_t k = 0; k < first_terms; ++k) values.set(k, delayed_);
    const NodeValues& service = queue_.service->sampled_transform(octave, first).value;
    for (const AcceptedDuring& period : periods_)
      period.subtract_from(octave, first, service, values);
    // A power of the service's transform multiplies its rounding.
    return epsilon * (16 + guess(0.5).time / queue_.service->mean());
  }

  /// An arrival waits for about as many services as a departure leaves behind.
  Guess guess(double tail) const override {
    if (tail >= delayed_) return {0, 0};
    std::size_t ahead = starts_.size() - 1;
    for (double more = 0; ahead > 1 && (more += starts_[ahead]) < tail;) --ahead;
    const InputLaw& service = *queue_.service;
    const double cv =
        service.tail_index() > 2 ? sqrt(service.central_moment(2)).value() / service.mean() : 1;
    const double spread = cv * std::sqrt(static_cast<double>(ahead)) * service.mean();
    const double away = queue_.vacation ? queue_.vacation->mean() : 0;
    return {static_cast<double>(ahead + 1) * service.mean() + away + (tail < 0.1 ? spread : 0),
            spread / 2 + service.mean() + away};
  }

 private:
  const Queue& queue_;
  Vector starts_;  ///< the shares of the services that start with n + 1 customers
  double delayed_;
  std::vector<AcceptedDuring> periods_;
};

/// Beyond this the nodes cost so much that the general search, which keeps them, is as good.
constexpr std::size_t largest_sampled = 4096;

}  // namespace

std::shared_ptr<const TimeSampler> wait_sampler(const Queue& queue) {
  const bool known_policy = queue.policy == Policy::none || queue.policy == Policy::single ||
                            queue.policy == Policy::multiple;
  if (!known_policy || queue.threshold > 1 || !queue.batch->is_single() ||
      !is_stable_and_exhaustive(queue)) {
    return nullptr;
  }
  if (!queue.is_finite()) return std::make_shared<UnboundedSampler>(queue);
  if (queue.capacity < 2 || queue.capacity > largest_sampled) return nullptr;
  return std::make_shared<BoundedSampler>(queue);
}

}  // namespace qcore::detail
