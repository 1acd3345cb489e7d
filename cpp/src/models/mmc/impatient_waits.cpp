// A customer with the offered wait V and the patience T, which are independent, waits min(V, T)
// and is served if V < T (Zeltyn and Mandelbaum, "Call centers with impatient customers:
// many-server asymptotics of the M/M/n + G queue").

#include <cmath>
#include <stdexcept>

#include "models/mmc/waits.hpp"
#include "variables/integrated_time.hpp"

namespace qcore::detail::mmc {
namespace {

class ImpatientWait final : public IntegratedTime {
 public:
  ImpatientWait(const Queue& queue, const Shares& shares, OfferedWaitSource offered, WaitOf whom)
      : queue_(queue), offered_(std::move(offered)), whom_(whom), mean_wait_(shares.mean_wait()) {
    const WhenBusy& given = shares.when_busy;
    const double all = whom == WaitOf::served ? shares.served() : shares.accepted();
    at_once_ = whom == WaitOf::abandoned ? 0 : shares.free / all;
    delayed_ = whom == WaitOf::abandoned ? (given.served + given.abandoned) / given.abandoned
                                         : shares.delayed() / all;
    if (!(delayed_ < 1e300)) refuse_nobody(whom);
  }

  Support support() const override {
    const Support patience = queue_.patience->support();
    if (whom_ == WaitOf::abandoned) return patience;
    return {0, whom_ == WaitOf::offered ? infinity : patience.high};
  }

  Extended moment(std::size_t order) const override {
    if (order > 1 || whom_ == WaitOf::abandoned) return IntegratedTime::moment(order);
    if (whom_ == WaitOf::accepted) return mean_wait_;
    const OfferedWait::Means& means = offered_().means();
    return delayed_ * (whom_ == WaitOf::served ? means.served : means.offered);
  }

  double typical_value() const override { return offered_().means().offered; }

  double probability(double x, Side side) const override {
    offered_().report_noise(x);
    return (side == Side::lower ? at_once_ : 0) + delayed_ * given_delay(x, side);
  }

  double density(double x) const override {
    const OfferedWait& wait = offered_();
    if (whom_ == WaitOf::offered) return delayed_ * wait.density(x);
    const double served = wait.density(x) * patience_at(queue_, x).stays;
    if (whom_ == WaitOf::served) return delayed_ * served;
    return delayed_ * (wait.abandonment_density(x) + (whom_ == WaitOf::accepted ? served : 0));
  }

  /// An atom of the patience is met exactly, not bracketed.
  double quantile(double p, Side side) const override {
    const double found = TimeLaw::quantile(p, side);
    const std::span edges = queue_.patience->edges();
    const auto edge = std::ranges::lower_bound(edges, found * (1 - 4 * epsilon));
    return edge != edges.end() && *edge <= found ? *edge : found;
  }

 private:
  Vector breakpoints() const override { return offered_().cuts(); }

  double given_delay(double x, Side side) const {
    const OfferedWait& wait = offered_();
    if (whom_ == WaitOf::abandoned) {
      return side == Side::upper ? wait.abandons_after(x) : wait.abandons_by(x);
    }
    const Outcomes outcomes = wait.outcomes(x, side);
    if (whom_ == WaitOf::offered) return outcomes.all();
    if (whom_ == WaitOf::served) return outcomes.served;
    const PatienceAt patience = patience_at(queue_, x);
    return patience.stays * outcomes.all() + (side == Side::lower ? patience.gone : 0);
  }

  Queue queue_;
  OfferedWaitSource offered_;
  WaitOf whom_;
  double mean_wait_;
  double at_once_;  ///< the atom of those who find a free server
  double delayed_;  ///< what turns a probability given a delay into one of these customers
};

/// The wait, and then a service for those who have not given up.
class ImpatientSojourn final : public TimeLaw {
 public:
  ImpatientSojourn(const Queue& queue, const Shares& shares, const OfferedWaitSource& offered)
      : rate_(queue.service_rate),
        offered_(offered),
        accepted_(queue, shares, offered, WaitOf::accepted),
        served_(queue, shares, offered, WaitOf::served),
        served_share_(shares.served() / shares.accepted()),
        at_once_(shares.free / shares.accepted()),
        delayed_(shares.delay_probability()) {}

  /// E[(W + S)^k; served] = E[W^k; served] + k E[(W + S)^(k-1); served] / mu.
  Extended moment(std::size_t order) const override {
    Extended served = 1;
    for (std::size_t k = 1; k < order; ++k) {
      served = served_.moment(k) + served * static_cast<double>(k) / rate_;
    }
    return accepted_.moment(order) + served * served_share_ * static_cast<double>(order) / rate_;
  }

  double probability(double x, Side side) const override {
    if (side == Side::upper) return accepted_.probability_anywhere(x, side) + services(x).running;
    offered_().report_noise(x);
    return delayed_ * offered_().abandons_by(x) + services(x).completed;
  }

  double density(double x) const override {
    return delayed_ * offered_().abandonment_density(x) + rate_ * services(x).running;
  }

  Transform transform(Complex s) const override {
    const Transform wait = accepted_.transform(s);
    const Complex service = served_share_ * served_.transform(s).value * s / (rate_ + s);
    return {wait.value - service, wait.complement + service};
  }

 private:
  /// This long after arriving.
  Services services(double x) const {
    const OfferedWait& wait = offered_();
    const Vector& cuts = wait.cuts();
    const auto& at_cuts = at_cuts_.get([&] {
      std::vector<Services> made(1);
      for (std::size_t i = 1; i < cuts.size(); ++i) {
        check_interrupt();
        made.push_back(made.back().after(rate_ * (cuts[i] - cuts[i - 1])) +
                       wait.services({cuts[i - 1], cuts[i]}, rate_));
      }
      return made;
    });
    const std::size_t i = wait.panel_of(x);
    const Services since = i + 1 < cuts.size() ? wait.services({cuts[i], x}, rate_) : Services();
    const Services later = at_cuts[i].after(rate_ * (x - cuts[i])) + since;
    return Services{at_once_}.after(rate_ * x) +
           Services{delayed_ * later.running, delayed_ * later.completed};
  }

  double rate_;
  OfferedWaitSource offered_;
  ImpatientWait accepted_;
  ImpatientWait served_;
  // Shares of the accepted.
  double served_share_;
  double at_once_;
  double delayed_;
  Lazy<std::vector<Services>> at_cuts_;  ///< given a delay
};

}  // namespace

Time impatient_wait(const Queue& queue, const Shares& shares, OfferedWaitSource offered,
                    WaitOf whom) {
  return make<Time, ImpatientWait>(queue, shares, std::move(offered), whom);
}

Time impatient_sojourn(const Queue& queue, const Shares& shares, const OfferedWaitSource& offered) {
  return make<Time, ImpatientSojourn>(queue, shares, offered);
}

void refuse_nobody(WaitOf whom) {
  throw std::invalid_argument(
      whom == WaitOf::abandoned
          ? "nobody gives up, or too few for double precision, so the abandoned have no wait: it "
            "needs a patience, and room to wait"
          : "no such customer exists, or too few for double precision, so there is no such wait");
}

}  // namespace qcore::detail::mmc
