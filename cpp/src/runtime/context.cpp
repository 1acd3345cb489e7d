#include "runtime/context.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <string>
#include <utility>

#include "runtime/checks.hpp"
#include "runtime/shared_context.hpp"

namespace qcore {
namespace {

std::string describe(const detail::ErrorReport& report) {
  std::array<char, 96> text{};
  std::snprintf(text.data(), text.size(), "estimated error %.1e exceeds the tolerance %.1e",
                report.error, report.tolerance);
  const std::string where = report.point ? ", worst at " + detail::to_text(*report.point) : "";
  return text.data() + where + ": " + report.cause;
}

}  // namespace

AccuracyMonitor::AccuracyMonitor()
    : outer_(std::exchange(detail::current_context().worst, &worst_)) {}

AccuracyMonitor::~AccuracyMonitor() { detail::current_context().worst = outer_; }

std::string AccuracyMonitor::message() const { return promise_kept() ? "" : describe(worst_); }

namespace detail {

Context& current_context() {
  thread_local Context own;
  thread_local Context* const shared = shared_context();
  return shared != nullptr ? *shared : own;
}

InterruptScope::InterruptScope(bool (*should_stop)())
    : outer_(std::exchange(current_context().interrupt, this)), should_stop_(should_stop) {}

InterruptScope::~InterruptScope() { current_context().interrupt = outer_; }

bool InterruptScope::stopped(bool ask) {
  if (stopped_.load(std::memory_order_relaxed)) return true;
  if (!ask) return false;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_question_) return false;
  // The first check only starts the clock, so that short calls never ask.
  const bool started = next_question_.time_since_epoch().count() != 0;
  next_question_ = now + std::chrono::milliseconds(50);
  if (started && should_stop_()) stopped_ = true;
  return stopped_;
}

void check_interrupt() {
  const Context& context = current_context();
  if (context.interrupt != nullptr && context.interrupt->stopped(!context.is_worker)) {
    throw Interrupted();
  }
}

void report_error(double error, double tolerance, const char* cause, std::optional<double> point) {
  if (error == 0) return;
  if (std::isnan(error)) error = infinity;
  if (ErrorReport* worst = current_context().worst) {
    if (error / tolerance > worst->error / worst->tolerance) {
      // The cause is read only of a miss, perhaps after the plugin that gave it has been unloaded.
      *worst = {error, tolerance, error > tolerance ? lasting_copy(cause) : cause, point};
    }
  } else if (error > tolerance) {
    std::fprintf(stderr, "qcore: %s\n", describe({error, tolerance, cause, point}).c_str());
  }
}

}  // namespace detail
}  // namespace qcore
