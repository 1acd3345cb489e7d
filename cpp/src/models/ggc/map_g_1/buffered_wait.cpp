// An accepted customer waits for the rest of a service, and for the services of those ahead. Given
// the jump of the uniformized arrivals at which it comes, those two are independent.

#include "models/ggc/map_g_1/buffered_wait.hpp"

#include "distributions/counts/residual_time.hpp"
#include "numerics/inversion/regularity.hpp"
#include "numerics/numbers/sum.hpp"
#include "variables/inverted_wait.hpp"

namespace qcore::detail::ggc {
namespace {

class WaitInBuffer final : public InvertedWait {
 public:
  WaitInBuffer(std::shared_ptr<const DepartureChain> chain, std::shared_ptr<const InputLaw> service)
      : chain_(std::move(chain)), service_(std::move(service)) {}

  Extended moment(std::size_t order) const override {
    if (order > 1) return moment_among(order, order);
    Sum waiting;  // Little's law
    for (std::size_t n = 2; n < chain_->times.size(); ++n) {
      waiting += static_cast<double>(n - 1) * chain_->times[n];
    }
    return waiting.value() * service_->mean();
  }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    const auto expand = [&](std::size_t length) { return series(length); };
    return moments_.get(order, tail_index(), expand, highest);
  }
  double tail_index() const override { return service_->tail_index(); }
  Support support() const override {
    return {0, static_cast<double>(places()) * service_->support().high};
  }

  double atom() const override { return chain_->woken; }
  double delayed() const override { return chain_->delayed; }

  Transform beyond_atom(Complex s) const override {
    const Complex service = service_->transform(s).value;
    if (!is_finite(service)) return divergent;
    const std::vector<Complex> residuals = jumps().rest.residuals(s);
    const Vector real = by_place(residuals.size(), [&](auto n) { return residuals[n].real(); });
    const Vector imag = by_place(residuals.size(), [&](auto n) { return residuals[n].imag(); });
    Complex value = 0;
    for (std::size_t l = real.size(); l-- > 0;) value = value * service + Complex(real[l], imag[l]);
    return is_finite(value) ? Transform{value, total() - value} : divergent;
  }

  double highest_power(double size) const override {
    return std::min(static_cast<double>(places()),
                    (1 + typical_value() / service_->mean()) * std::max(1.0, size));
  }

  Regularity regularity() const override {
    Regularity regularity = service_->regularity();
    regularity.cost += 10 * static_cast<double>(places());
    for (const auto& jump : jumps().found) {
      regularity.cost += 40 + static_cast<double>(jump.chances.size());
    }
    return regularity;
  }

  double typical_value() const override {
    return typical_.get([&] { return std::max(moment(1).value(), service_->mean()); });
  }

 private:
  struct Jumps {
    Jumps(const DepartureChain& chain, const InputLaw& service)
        : found(chain.counts.found_by_jumps(chain.starts)),
          rest(chain.counts.jump_rate(), service, found.size()) {}

    std::vector<ServiceCounts::Found> found;
    ResidualTime rest;
  };

  std::size_t places() const { return chain_->starts.rows() - 1; }

  const Jumps& jumps() const {
    return *jumps_.get([&] { return std::make_unique<const Jumps>(*chain_, *service_); });
  }

  /// The share who wait, with the rounding that the transform has.
  double total() const {
    return total_.get([&] {
      const std::vector<Complex> reached = jumps().rest.residuals(Complex());
      return sum(by_place(reached.size(), [&](std::size_t n) { return reached[n].real(); }));
    });
  }

  /// For each number waiting ahead: the sum of `weight` over the first `count` jumps.
  template <class Weight>
  Vector by_place(std::size_t count, const Weight& weight) const {
    Vector sums;
    for (std::size_t n = 0; n < std::min(count, jumps().found.size()); ++n) {
      add_to(sums, jumps().found[n].chances, weight(n), jumps().found[n].least);
    }
    check_interrupt();
    return sums;
  }

  Series series(std::size_t order) const {
    const std::vector<Series> residuals = jumps().rest.residuals(order);
    std::vector<Vector> shares;  // of the first jump's residual, which is the longest
    for (std::size_t k = 0; k <= order; ++k) {
      shares.push_back(by_place(residuals.size(), [&](std::size_t n) {
        return (residuals[n][k] / residuals[0][k]).value();
      }));
    }
    const Series service = service_->moment_series(order);
    Series total;
    for (std::size_t l = shares[0].size(); l-- > 0;) {
      std::vector<Extended> terms;
      for (std::size_t k = 0; k <= order; ++k) terms.push_back(residuals[0][k] * shares[k][l]);
      total = total * service + Series(std::move(terms));
      check_interrupt();
    }
    return total;
  }

  std::shared_ptr<const DepartureChain> chain_;
  std::shared_ptr<const InputLaw> service_;
  Lazy<std::unique_ptr<const Jumps>> jumps_;
  Lazy<double> total_;
  Lazy<double> typical_;
  SeriesMoments moments_;
};

}  // namespace

std::shared_ptr<const InvertedTime> wait_in_buffer(std::shared_ptr<const DepartureChain> chain,
                                                   std::shared_ptr<const InputLaw> service) {
  return std::make_shared<const WaitInBuffer>(std::move(chain), std::move(service));
}

}  // namespace qcore::detail::ggc
