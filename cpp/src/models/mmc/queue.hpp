#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "distributions/input_law.hpp"
#include "models/common/staffing.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail::mmc {

/// How long customers wait. With no law they wait for ever.
struct Patience {
  Patience() = default;
  explicit Patience(const std::optional<Distribution>& given);

  std::shared_ptr<const InputLaw> law;
  /// The rate at which one customer gives up: 0 with no law, and NaN unless it is exponential.
  double rate = 0;

  [[nodiscard]] bool is_markovian() const { return rate >= 0; }
};

/// The checked parameters of a queue that does not change. It does not own the law of patience.
struct Queue {
  double arrival_rate;
  double service_rate;
  std::size_t servers;
  std::size_t room;  ///< the places beyond the servers, or `no_bound`
  double patience_rate;
  const InputLaw* patience;

  [[nodiscard]] double load() const { return arrival_rate / service_rate; }
  /// The rate of completions while every server is busy.
  [[nodiscard]] double full_rate() const { return static_cast<double>(servers) * service_rate; }
  /// What that rate has to spare, with a single rounding.
  [[nodiscard]] double spare_rate() const;
  [[nodiscard]] bool is_finite() const { return room != no_bound; }
  [[nodiscard]] std::size_t capacity() const { return is_finite() ? servers + room : no_bound; }
  [[nodiscard]] bool is_stable() const;
  /// The rate at which n customers leave, served or not, if patience is exponential.
  [[nodiscard]] double leaving_rate(std::size_t n) const;
};

inline double check_service_rate(double rate) { return check_positive("service_rate", rate); }

/// The error for a number waiting that is spread over more values than a table holds.
[[noreturn]] void refuse_long_queue();

/// Only a period of a schedule may have no servers, and so the `fewest` are 0 or 1.
[[nodiscard]] Queue checked_queue(double arrival_rate, double service_rate, double servers,
                                  double capacity, const Patience& patience,
                                  std::size_t fewest = 1);

}  // namespace qcore::detail::mmc
