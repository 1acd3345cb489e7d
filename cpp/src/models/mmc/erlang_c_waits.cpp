// In Erlang's delay system a customer who waits does so for an exponential time, whose rate is
// what the servers have to spare.

#include <cmath>

#include "models/mmc/waits.hpp"

#include "numerics/inversion/regularity.hpp"

namespace qcore::detail::mmc {
namespace {

class ExponentialWait final : public TimeLaw {
 public:
  ExponentialWait(double rate, const Shares& shares)
      : rate_(rate), free_(shares.free), busy_(shares.busy) {}

  Extended moment(std::size_t order) const override {
    return busy_ * factorial(order) / power(Extended(rate_), order);
  }
  double probability(double x, Side side) const override {
    return side == Side::upper ? busy_ * std::exp(-rate_ * x)
                               : free_ - busy_ * std::expm1(-rate_ * x);
  }
  double log_probability(double x, Side side) const override {
    return side == Side::upper ? std::log(busy_) - rate_ * x : TimeLaw::log_probability(x, side);
  }
  double quantile(double p, Side side) const override {
    if (side == Side::lower && p < 0.5) {
      return p <= free_ ? 0 : -std::log1p((free_ - p) / busy_) / rate_;
    }
    return std::max(std::log(busy_) - std::log(side == Side::upper ? p : 1 - p), 0.0) / rate_;
  }
  Regularity regularity() const override { return {}; }
  double density(double x) const override { return rate_ * probability(x, Side::upper); }
  Transform transform(Complex s) const override {
    return {free_ + busy_ * rate_ / (rate_ + s), busy_ * s / (rate_ + s)};
  }

 private:
  double rate_;
  double free_;
  double busy_;
};

class WaitAndService final : public TimeLaw {
 public:
  WaitAndService(const Queue& queue, const Shares& shares)
      : wait_(queue.spare_rate(), shares),
        spare_(queue.spare_rate()),
        service_(queue.service_rate),
        free_(shares.free),
        busy_(shares.busy) {}

  Extended moment(std::size_t order) const override {
    Extended total = 1;  // E[T^k] = E[W^k] + k E[T^(k-1)] / mu
    for (std::size_t k = 1; k <= order; ++k) {
      total = wait_.moment(k) + total * static_cast<double>(k) / service_;
    }
    return total;
  }
  double probability(double x, Side side) const override {
    if (side == Side::upper) return std::exp(-service_ * x) + busy_ * service_ * overlap(x);
    const double slower = std::min(spare_, service_);
    return -free_ * std::expm1(-service_ * x) -
           busy_ * (std::expm1(-slower * x) + slower * overlap(x));
  }
  Regularity regularity() const override { return {}; }
  double density(double x) const override {
    return service_ * (free_ * std::exp(-service_ * x) + busy_ * (spare_ * overlap(x)));
  }
  Transform transform(Complex s) const override {
    return wait_.transform(s) * Transform{service_ / (service_ + s), s / (service_ + s)};
  }

 private:
  /// The convolution of the two decays. It stays exact where their rates meet.
  double overlap(double x) const {
    const double gap = std::abs(spare_ - service_);
    return std::exp(-std::min(spare_, service_) * x) * (gap > 0 ? -std::expm1(-gap * x) / gap : x);
  }

  ExponentialWait wait_;
  double spare_;
  double service_;
  double free_;
  double busy_;
};

}  // namespace

Time erlang_c_wait(const Queue& queue, const Shares& shares) {
  return make<Time, ExponentialWait>(queue.spare_rate(), shares);
}

Time erlang_c_sojourn(const Queue& queue, const Shares& shares) {
  return make<Time, WaitAndService>(queue, shares);
}

}  // namespace qcore::detail::mmc
