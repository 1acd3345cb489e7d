#pragma once

// What a running call knows of its caller: where error estimates go, and whether to stop.

#include <atomic>
#include <chrono>
#include <exception>
#include <utility>

#include "qcore/accuracy.hpp"

namespace qcore::detail {

/// Unwinds a call that its caller has stopped.
class Interrupted : public std::exception {
 public:
  [[nodiscard]] const char* what() const noexcept override { return "interrupted"; }
};

/// While it lives, long calls on this thread ask `should_stop` now and then, on this thread only.
class InterruptScope {
 public:
  explicit InterruptScope(bool (*should_stop)());
  ~InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;

  /// Whether the call has been stopped. Only the thread that made the scope may set `ask`.
  bool stopped(bool ask);

 private:
  InterruptScope* outer_;
  bool (*should_stop_)();
  std::chrono::steady_clock::time_point next_question_{};
  std::atomic<bool> stopped_ = false;
};

/// The state that a worker thread takes over from the thread that started it.
struct Context {
  ErrorReport* worst = nullptr;
  InterruptScope* interrupt = nullptr;
  bool is_worker = false;
  bool in_parallel = false;
};

[[nodiscard]] Context& current_context();

/// Throws `Interrupted` if the caller wants to stop. It costs about 30 ns, so call it from outer
/// loops, at least every tenth of a second.
void check_interrupt();

/// Sleeps for a moment, during which a loop on another thread may use this core.
void lend_core();

/// Records an estimate of a result's error. Above its tolerance it becomes a warning that gives its
/// cause, which must be a string literal, and the point at which the result was asked.
void report_error(const ErrorReport& report);

inline void report_absolute_error(double error, double tolerance, const char* cause,
                                  std::optional<double> point = {}) {
  report_error({error, tolerance, cause, point, ErrorKind::absolute});
}

inline void report_relative_error(double error, double tolerance, const char* cause,
                                  std::optional<double> point = {}) {
  report_error({error, tolerance, cause, point, ErrorKind::relative});
}

/// For a law whose tables are cut short: the absolute error that this leaves in a probability. It
/// is no warning until a logarithm, a far quantile or an order statistic magnifies it.
inline void report_truncation(double error) { report_error({.truncation = error}); }

/// While it lives, this thread's error estimates go to `worst`, to be reported later or dropped.
class ErrorCapture {
 public:
  explicit ErrorCapture(ErrorReport& worst)
      : outer_(std::exchange(current_context().worst, &worst)) {}
  ~ErrorCapture() { current_context().worst = outer_; }
  ErrorCapture(const ErrorCapture&) = delete;
  ErrorCapture& operator=(const ErrorCapture&) = delete;

 private:
  ErrorReport* outer_;
};

}  // namespace qcore::detail
