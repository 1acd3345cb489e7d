#include "qcore/threads.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#if defined(__linux__)
#include <sched.h>
#endif

#include "runtime/checks.hpp"
#include "runtime/context.hpp"
#include "runtime/cpu_quota.hpp"
#include "runtime/threads.hpp"

namespace qcore {
namespace {

using Clock = std::chrono::steady_clock;
using Task = std::function<void(std::size_t)>;

/// Starting and joining a thread costs up to a hundred microseconds, so less work stays serial.
constexpr std::chrono::microseconds worth_threads{250};

/// Threads that took turns at neighbouring tasks of a few microseconds would write to the same
/// cache lines, and were measured to be no quicker than one.
constexpr std::chrono::microseconds worth_taking{25};

std::atomic<int> chosen_threads = 0;
std::atomic<int> sleeping_threads = 0;

int allowed_cores() {
#if defined(__linux__)
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

/// A quota is rounded up, since a thread too few would leave part of it unused.
int available_cores() {
  static const double quota = std::ceil(detail::cpu_quota());
  return static_cast<int>(std::min<double>(allowed_cores(), quota));
}

int default_threads() {
  const char* text = std::getenv("QCORE_NUM_THREADS");
  if (text == nullptr || *text == '\0') return available_cores();
  char* end = nullptr;
  const double threads = std::strtod(text, &end);
  if (*end != '\0') {
    throw std::invalid_argument("QCORE_NUM_THREADS must be a number, got " + std::string(text));
  }
  return static_cast<int>(
      detail::check_whole("QCORE_NUM_THREADS", threads, 1, detail::max_threads));
}

/// The tasks that are left of one `parallel_for`. Its threads end with it, so none outlives a call
/// and a `fork` finds no pool to repair.
class Workers {
 public:
  /// A thread takes `stride` tasks at once.
  Workers(const Task& task, std::size_t first, std::size_t count, std::size_t stride = 1)
      : task_(task), stride_(stride), next_(first), end_(count) {}

  void run(std::size_t helpers) {
    detail::Context& context = detail::current_context();
    std::vector<detail::ErrorReport> reports(helpers);
    std::vector<std::thread> threads;
    threads.reserve(helpers);
    try {
      for (detail::ErrorReport& report : reports) {
        threads.emplace_back(&Workers::help, this,
                             detail::Context{&report, context.interrupt, true, true});
      }
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): fewer threads will do
    }
    const bool was_in_parallel = std::exchange(context.in_parallel, true);
    work();
    context.in_parallel = was_in_parallel;
    await(threads.size(), context.is_worker ? nullptr : context.interrupt);
    for (std::thread& thread : threads) thread.join();
    detail::check_interrupt();
    if (failure_) std::rethrow_exception(failure_);
    for (const detail::ErrorReport& report : reports) detail::report_error(report);
  }

 private:
  void help(detail::Context context) {
    detail::current_context() = context;
    // In a loaded module, a thread's first throw allocates, and aborts if memory has run out.
    [[maybe_unused]] const volatile int allocated_now = std::uncaught_exceptions();
    work();
    const std::scoped_lock lock(mutex_);
    ++finished_;
    all_finished_.notify_one();
  }

  void work() {
    for (std::size_t from = 0; (from = next_.fetch_add(stride_)) < end_;) {
      for (std::size_t i = from; i < from + stride_ && i < end_; ++i) attempt(i);
    }
  }

  /// The failure that is kept is the first by position, whatever the threads did.
  void attempt(std::size_t i) {
    try {
      detail::check_interrupt();
      task_(i);
    } catch (...) {
      const std::scoped_lock lock(mutex_);
      if (i < end_) {
        end_ = i;
        failure_ = std::current_exception();
      }
    }
  }

  /// Waits in slices, since only this thread can notice an interrupt on the helpers' behalf.
  void await(std::size_t helpers, detail::InterruptScope* interrupt) {
    std::unique_lock lock(mutex_);
    const auto done = [&] { return finished_ == helpers; };
    while (!all_finished_.wait_for(lock, std::chrono::milliseconds(20), done)) {
      lock.unlock();
      if (interrupt != nullptr) interrupt->stopped(true);
      lock.lock();
    }
  }

  const Task& task_;
  std::size_t stride_;
  std::atomic<std::size_t> next_;
  std::atomic<std::size_t> end_;
  std::mutex mutex_;
  std::condition_variable all_finished_;
  std::size_t finished_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

int get_num_threads() {
  const int chosen = chosen_threads;
  return chosen > 0 ? chosen : default_threads();
}

void set_num_threads(Whole threads) {
  chosen_threads =
      static_cast<int>(detail::check_whole("threads", threads, 1, detail::max_threads));
}

void detail::lend_core() {
  ++sleeping_threads;
  std::this_thread::sleep_for(std::chrono::microseconds(100));
  --sleeping_threads;
}

void detail::parallel_from_start(std::size_t count, const Task& task) {
  const auto threads = std::min(static_cast<std::size_t>(get_num_threads()), count);
  if (threads < 2 || current_context().in_parallel) return parallel_for(count, task);
  Workers(task, 0, count).run(threads - 1);
}

void parallel_for(std::size_t count, const Task& task) {
  // Within another loop, the only cores to spare are those of threads that wait for a shared solve.
  const bool is_nested = detail::current_context().in_parallel;
  bool may_spread = count > 2 && (!is_nested || sleeping_threads > 0);
  const Clock::time_point start = may_spread ? Clock::now() : Clock::time_point();
  // The first tasks run here and show what the rest will cost. The clock is read ever less often.
  std::size_t next_look = 1;
  for (std::size_t done = 0; done < count; ++done) {
    if (done == next_look || done % 16 == 15) detail::check_interrupt();
    if (may_spread && done == next_look && count - done > 1) {
      next_look += 1 + done / 8;
      const Clock::duration spent = Clock::now() - start;
      // The very first tasks often solve what the rest will share, and say little.
      if (spent > worth_threads / 2 && spent / done * (count - done) > worth_threads) {
        const int cores =
            is_nested ? std::min(1 + sleeping_threads, get_num_threads()) : get_num_threads();
        const auto threads = std::min(static_cast<std::size_t>(cores), count - done);
        may_spread = threads > 1;
        const auto stride = static_cast<std::size_t>(worth_taking * done / spent) + 1;
        if (may_spread) return Workers(task, done, count, stride).run(threads - 1);
      }
    }
    task(done);
  }
}

}  // namespace qcore
