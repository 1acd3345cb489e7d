// While anybody waits, the departures are a Markovian arrival process (T0, T1) on the servers'
// states, so the time to each has the transform (s - T0)^-1 T1.

#include "models/ggc/map_ph_c/departures_ahead.hpp"

#include "distributions/input_law.hpp"
#include "numerics/inversion/regularity.hpp"
#include "variables/inverted_wait.hpp"

namespace qcore::detail::ggc {
namespace {

AbsorbingChain until_departure(const BusyServers& servers) {
  AbsorbingChain chain{Vector(servers.size() * servers.size()), servers.ends.row_sums()};
  for (const auto& [from, to, rate] : servers.moves.entries) {
    chain.moves[from * servers.size() + to] += rate;
  }
  return chain;
}

template <class Number>
Number weighted(std::span<const double> weights, const std::vector<Number>& column) {
  Number total{};
  for (std::size_t i = 0; i < weights.size(); ++i) total += weights[i] * column[i];
  return total;
}

class WaitForDepartures final : public InvertedWait {
 public:
  WaitForDepartures(Found found, const BusyServers& servers, double unit)
      : found_(std::move(found)),
        chain_(until_departure(servers)),
        departure_(SparseMatrix::of(servers.ends * servers.starts.dense())),
        unit_(unit),
        delayed_(sum(found_.all_busy.storage())) {}

  Extended moment(std::size_t order) const override { return moment_among(order, order); }
  Extended moment_among(std::size_t order, std::size_t highest) const override {
    const auto expand = [&](std::size_t length) { return series(length); };
    return moments_.get(order, infinity, expand, highest);
  }

  double atom() const override { return found_.idle_server; }
  double delayed() const override { return delayed_; }

  Transform beyond_atom(Complex s) const override {
    const Resolvent<Complex> resolvent(chain_, s * unit_);
    if (s.imag() == 0 && !resolvent.converges()) return divergent;
    std::vector<Complex> column(chain_.size(), 1);
    std::vector<Complex> next;
    Complex value = 0;
    for (std::size_t n = 0; n < places(); ++n) {
      departure_.apply(column, next);
      resolvent.apply(next);
      std::swap(column, next);
      value += weighted(found_.all_busy.row(n), column);
      if (n % 64 < 63) continue;
      check_interrupt();
      const auto is_spent = [&](Complex z) {
        return magnitude(z) * delayed_ <= negligible * magnitude(value) + vanishing;
      };
      if (s.real() > 0 && std::ranges::all_of(column, is_spent)) break;
    }
    return is_finite(value) ? Transform{value, delayed_ - value} : divergent;
  }

  double highest_power(double size) const override {
    return std::min(static_cast<double>(places()), ahead() * std::max(1.0, size / delayed_));
  }

  Regularity regularity() const override {
    const auto states = static_cast<double>(chain_.size());
    return {.cost = 200 + states * (4 * states + 40 * static_cast<double>(places()))};
  }

  double typical_value() const override { return (moment(1) / delayed_).value(); }

 private:
  std::size_t places() const { return found_.all_busy.rows(); }

  /// About how many departures a delayed customer waits for.
  double ahead() const { return typical_value() / unit_ * std::ranges::max(chain_.exits); }

  /// With N = (-T0)^-1, the transform in u = -s is N T1 + u N times itself.
  Series series(std::size_t order) const {
    const Resolvent<double> green(chain_, 0);
    std::vector<std::vector<Extended>> columns(order + 1, std::vector<Extended>(chain_.size()));
    std::ranges::fill(columns[0], 1);
    std::vector<Extended> terms(order + 1);
    std::vector<Extended> next;
    for (std::size_t n = 0; n < places(); ++n) {
      for (std::size_t k = 0; k <= order; ++k) {
        departure_.apply(columns[k], next);
        for (std::size_t i = 0; k > 0 && i < next.size(); ++i) next[i] += unit_ * columns[k - 1][i];
        green.apply(next);
        std::swap(columns[k], next);
        terms[k] += weighted(found_.all_busy.row(n), columns[k]);
      }
      check_interrupt();
    }
    return Series(std::move(terms));
  }

  Found found_;
  AbsorbingChain chain_;    ///< T0
  SparseMatrix departure_;  ///< T1
  double unit_;
  double delayed_;
  SeriesMoments moments_;
};

}  // namespace

std::shared_ptr<const InvertedTime> wait_for_departures(Found found, const BusyServers& servers,
                                                        double unit) {
  return std::make_shared<const WaitForDepartures>(std::move(found), servers, unit);
}

}  // namespace qcore::detail::ggc
