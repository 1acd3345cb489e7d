#pragma once

#include "models/ggc/gi_g_1/pollaczek_wait.hpp"

namespace qcore::detail::ggc {

/// The chances P(N >= n + 2) for the number N present at a random time. They are those of a wait
/// that outlasts the age of a gap and n more gaps (Haji and Newell, "A relation between stationary
/// queue and waiting time distributions"), and come from the transforms by Parseval's identity.
class TailsOfNumber {
 public:
  /// From that level of their own integrand. Null if there is none.
  [[nodiscard]] static std::shared_ptr<const TailsOfNumber> at_level(
      std::shared_ptr<const PollaczekWait> wait, std::size_t index);
  TailsOfNumber(std::shared_ptr<const PollaczekWait> wait, Spectrum::Level level);

  [[nodiscard]] const PollaczekWait& wait() const { return *wait_; }
  [[nodiscard]] bool is_complete() const { return level_.is_complete; }
  [[nodiscard]] Estimate at(double n) const;

 private:
  /// At `count` whole numbers from `first`, which share their panels.
  [[nodiscard]] std::vector<Estimate> run(double first, std::size_t count) const;
  void integrate(const SpectralPanel& panel, double first, double floor,
                 std::span<Estimate> totals) const;

  std::shared_ptr<const PollaczekWait> wait_;
  double least_gap_;
  Spectrum::Level level_;
  Cache<double, std::vector<Estimate>> runs_;
};

/// The number present, or without the one in service the number waiting.
[[nodiscard]] std::shared_ptr<const CountLaw> pollaczek_count(
    std::shared_ptr<const TailsOfNumber> chances, bool with_server);

}  // namespace qcore::detail::ggc
