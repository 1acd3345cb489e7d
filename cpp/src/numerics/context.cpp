#include "numerics/context.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <string>
#include <utility>

#include "numerics/limits.hpp"

namespace qcore {
namespace {

std::string describe(double error, double tolerance, const char* cause) {
  std::array<char, 96> text{};
  std::snprintf(text.data(), text.size(),
                "estimated error %.1e exceeds the tolerance %.1e: ", error, tolerance);
  return std::string(text.data()) + cause;
}

}  // namespace

AccuracyMonitor::AccuracyMonitor()
    : outer_(std::exchange(detail::current_context().worst, &worst_)) {}

AccuracyMonitor::~AccuracyMonitor() { detail::current_context().worst = outer_; }

std::string AccuracyMonitor::message() const {
  return promise_kept() ? "" : describe(worst_.error, worst_.tolerance, worst_.cause);
}

namespace detail {

Context& current_context() {
  thread_local Context context;
  return context;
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

void report_error(double error, double tolerance, const char* cause) {
  if (error == 0) return;
  if (std::isnan(error)) error = infinity;
  if (ErrorReport* worst = current_context().worst) {
    if (error / tolerance > worst->error / worst->tolerance) *worst = {error, tolerance, cause};
  } else if (error > tolerance) {
    std::fprintf(stderr, "qcore: %s\n", describe(error, tolerance, cause).c_str());
  }
}

}  // namespace detail
}  // namespace qcore
