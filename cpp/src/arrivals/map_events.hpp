#pragma once

#include <numeric>

#include "arrivals/markov_arrivals.hpp"
#include "variables/draws.hpp"

namespace qcore::detail {

/// The transitions of a `MAP`, ready to be drawn.
class MapEvents {
 public:
  explicit MapEvents(const MarkovArrivals& process)
      : first_(GuideTable::of_weights(process.stationary())) {
    const std::size_t states = process.size();
    for (std::size_t i = 0; i < states; ++i) {
      Vector rates;  // the row of D1, and then that of D0
      add_to(rates, std::span(process.arriving()).subspan(i * states, states));
      add_to(rates, std::span(process.gap().moves).subspan(i * states, states), 1, states);
      outflows_.push_back(std::accumulate(rates.begin(), rates.end(), 0.0));
      events_.push_back(GuideTable::of_weights(std::move(rates)));
    }
  }

  /// In the steady state, from a uniform `level`.
  [[nodiscard]] std::size_t first_state(double level) const { return first_(level); }

  /// The time of the next arrival after `now`. It moves the `state` on.
  template <class Exponential, class Uniform>
  [[nodiscard]] double next_arrival(double now, std::size_t& state, Exponential& exponential,
                                    Uniform& uniform) const {
    for (std::size_t step = 1;; ++step) {
      now += exponential() / outflows_[state];
      state = events_[state](uniform());
      if (state < events_.size()) return now;
      state -= events_.size();
      if (step % 65536 == 0) check_interrupt();
    }
  }

 private:
  GuideTable first_;
  Vector outflows_;
  std::vector<GuideTable> events_;
};

}  // namespace qcore::detail
