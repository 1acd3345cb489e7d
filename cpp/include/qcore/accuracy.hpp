#pragma once

#include <optional>
#include <string>

namespace qcore {

namespace detail {

enum class ErrorKind : char { absolute, relative };

/// The estimate that came nearest to its tolerance.
struct ErrorReport {
  double error = 0;
  double tolerance = 1;
  const char* cause = "";
  std::optional<double> point{};
  ErrorKind kind = ErrorKind::absolute;
  /// Apart from that, the most probability that any table has left out.
  double truncation = 0;
};

}  // namespace detail

/// A computed value and an estimate of its absolute error.
struct Estimate {
  double value = 0;
  double error = 0;
};

/// Collects the error estimates of all calls that this thread makes while the monitor lives.
///
/// With no monitor, a result that misses its promised accuracy prints a warning to stderr.
///
///     qcore::AccuracyMonitor monitor;
///     const double tail = queue.waiting_time().sf(2.0);
///     if (!monitor.promise_kept()) std::cerr << monitor.message();
class AccuracyMonitor {
 public:
  AccuracyMonitor();
  ~AccuracyMonitor();
  AccuracyMonitor(const AccuracyMonitor&) = delete;
  AccuracyMonitor& operator=(const AccuracyMonitor&) = delete;

  /// Whether every estimate was within its tolerance.
  [[nodiscard]] bool promise_kept() const { return worst_.error <= worst_.tolerance; }
  /// The estimated error that came nearest to its tolerance, or passed it furthest.
  [[nodiscard]] double error() const { return worst_.error; }
  /// Whether that error is relative, as a moment's is, and not absolute.
  [[nodiscard]] bool is_relative() const { return worst_.kind == detail::ErrorKind::relative; }
  /// The time or other argument at which that estimate arose, if it belongs to one.
  [[nodiscard]] std::optional<double> point() const { return worst_.point; }
  /// The estimate, its tolerance, that point and the cause. Empty if the promise was kept.
  [[nodiscard]] std::string message() const;

 private:
  detail::ErrorReport worst_;
  detail::ErrorReport* outer_;
};

}  // namespace qcore
