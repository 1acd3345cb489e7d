#include "runtime/context.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <utility>

#include "runtime/checks.hpp"
#include "runtime/shared_context.hpp"

namespace qcore {
namespace {

std::string describe(const detail::ErrorReport& report) {
  const bool is_relative = report.kind == detail::ErrorKind::relative;
  const std::string where = report.point ? ", worst at " + detail::to_text(*report.point) : "";
  return "estimated error " + detail::to_scientific(report.error) + " exceeds the " +
         (is_relative ? "relative " : "") + "tolerance " + detail::to_scientific(report.tolerance) +
         where + ": " + report.cause;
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

void report_error(const ErrorReport& report) {
  if (report.error == 0 && report.truncation == 0) return;
  ErrorReport own = report;
  if (std::isnan(own.error)) own.error = infinity;
  if (ErrorReport* worst = current_context().worst) {
    own.truncation = worst->truncation = std::max(worst->truncation, own.truncation);
    if (!(own.error / own.tolerance > worst->error / worst->tolerance)) return;
    // The cause is read only of a miss, perhaps after the plugin that gave it has been unloaded.
    if (own.error > own.tolerance) own.cause = lasting_copy(own.cause);
    *worst = own;
  } else if (own.error > own.tolerance) {
    std::fprintf(stderr, "qcore: %s\n", describe(own).c_str());
  }
}

}  // namespace detail
}  // namespace qcore
