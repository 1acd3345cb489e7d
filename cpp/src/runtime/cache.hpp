#pragma once

// Results are immutable but solve themselves on demand, from any thread. Reads take no lock.

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <thread>

#include "runtime/context.hpp"

namespace qcore::detail {

/// A value that is made on first use. If making it throws, the next use tries again.
/// The error estimate reported while making it is reported again on every use.
template <class Value>
class Lazy {
 public:
  template <class Make>
  const Value& get(const Make& make) const {
    if (state_.load(std::memory_order_acquire) != State::ready) fill(make);
    if (report_.error > 0 || report_.truncation > 0) report_error(report_);
    return *value_;  // NOLINT(bugprone-unchecked-optional-access): the state is `ready`
  }

 private:
  enum class State : char { empty, busy, ready };

  // Out of line, this leaves `get` short enough to be inlined.
  template <class Make>
  [[gnu::noinline]] void fill(const Make& make) const {
    for (int waits = 0;; ++waits) {
      State seen = State::empty;
      if (state_.compare_exchange_strong(seen, State::busy)) break;
      if (seen == State::ready) return;
      // Polling, unlike a mutex, lets a waiting thread be interrupted.
      check_interrupt();
      if (waits < 200) {
        std::this_thread::yield();
      } else {
        lend_core();
      }
    }
    try {
      report_ = {};
      const ErrorCapture capture(report_);
      value_.emplace(make());
    } catch (...) {
      state_ = State::empty;
      throw;
    }
    state_.store(State::ready, std::memory_order_release);
  }

  mutable std::atomic<State> state_ = State::empty;
  mutable ErrorReport report_;
  mutable std::optional<Value> value_;
};

/// A `Lazy` for each of a few keys. Search is linear. References stay valid while the cache lives.
template <class Key, class Value>
class Cache {
 public:
  Cache() = default;
  Cache(const Cache&) = delete;
  Cache& operator=(const Cache&) = delete;
  ~Cache() {
    for (const Entry* entry = head_; entry != nullptr;) {
      const std::unique_ptr<const Entry> owned(entry);
      entry = owned->next;
    }
  }

  template <class Make>
  const Value& get(const Key& key, const Make& make) const {
    return find(key).get(make);
  }

 private:
  struct Entry {
    Key key;
    const Entry* next;
    Lazy<Value> value{};
  };

  const Lazy<Value>& find(const Key& key) const {
    for (const Entry* head = head_.load(std::memory_order_acquire);;) {
      for (const Entry* entry = head; entry != nullptr; entry = entry->next) {
        if (entry->key == key) return entry->value;
      }
      std::unique_ptr<const Entry> fresh(new Entry{key, head});
      if (head_.compare_exchange_strong(head, fresh.get())) return fresh.release()->value;
    }
  }

  mutable std::atomic<const Entry*> head_ = nullptr;
};

}  // namespace qcore::detail
