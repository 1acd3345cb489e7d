#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace qcore {

namespace detail {
struct Requests;
}

struct LogOptions {
  /// Whole numbers, of which 0 is the highest class. Each of these has one value for all requests,
  /// one for each, or none.
  std::vector<double> classes{};
  std::vector<double> patience{};
};

/// Requests as they came, each with its own time and size. It is immutable, and cheap to copy.
class Log {
 public:
  /// At least two `timestamps`, in any order, and one duration for all or one for each.
  Log(const std::vector<double>& timestamps, const std::vector<double>& durations,
      const LogOptions& options = {});

  /// Ascending from 0. The other columns are in this order.
  [[nodiscard]] const std::vector<double>& timestamps() const;
  [[nodiscard]] const std::vector<double>& durations() const;
  /// These are empty if none were given.
  [[nodiscard]] const std::vector<double>& classes() const;
  [[nodiscard]] const std::vector<double>& patience() const;
  /// The first timestamp as it was given. A `Schedule`'s edges are on that clock.
  [[nodiscard]] double start() const;

  /// Requests per unit time, and their work per unit time.
  [[nodiscard]] double rate() const;
  [[nodiscard]] double load() const;

  /// The same traffic, `factor` times as fast.
  [[nodiscard]] Log scaled(double factor) const;
  /// That many times the users. Each added copy moves as a whole by one random shift of up to
  /// `window`, by default a hundredth of the span, and wraps round. A fraction of a copy keeps each
  /// request with that probability.
  [[nodiscard]] Log grown(double factor, std::optional<double> window = {},
                          std::uint64_t random_state = 0) const;

 private:
  friend struct detail::Requests;
  explicit Log(detail::Requests requests);

  std::shared_ptr<const detail::Requests> requests_;
};

}  // namespace qcore
