#pragma once

#include "qcore/station.hpp"
#include "simulation/random.hpp"

namespace qcore::detail::simulation {

/// The balancers that look at no more than two servers.
class Dispatcher {
 public:
  explicit Dispatcher(Seed station) : uniform_(station[Purpose::balancer]) {}

  void restart() { turn_ = 0; }

  /// One of the first `servers`. `present(k)` is the number at server k.
  template <class Present>
  std::uint32_t choose(Balancer balancer, std::size_t servers, const Present& present) {
    if (balancer == Balancer::round_robin) {
      if (turn_ >= servers) turn_ = 0;
      return turn_++;
    }
    const std::uint32_t first = uniform_.below(servers);
    if (balancer == Balancer::random || servers == 1) return first;
    std::uint32_t second = uniform_.below(servers - 1);
    second += second >= first ? 1 : 0;
    const std::uint32_t is_second = present(second) < present(first) ? 1 : 0;
    return first + is_second * (second - first);  // a branch would be mispredicted
  }

 private:
  Uniforms uniform_;
  std::uint32_t turn_ = 0;
};

}  // namespace qcore::detail::simulation
