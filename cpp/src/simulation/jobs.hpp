#pragma once

// The customers who are present, and the lines in which they wait.

#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "qcore/errors.hpp"

namespace qcore::detail::simulation {

using Index = std::uint32_t;
inline constexpr Index nobody = ~Index{0};

struct Window;

/// One attempt of a request, at one station.
struct Job {
  double arrival;
  double size;  ///< the service time, which a retry keeps
  double work;  ///< what is left of it
  double wait;  ///< negative until service first starts
  double patience;
  double born;          ///< when the request came to the whole system
  std::uint64_t order;  ///< of arrival at the station
  Window* windows;      ///< of the time when the request came, for each place
  Index previous;       ///< in a line
  Index next;           ///< in a line, a batch or the free list
  Index line;
  Index kind;        ///< the class
  Index station;     ///< where it is, or is going
  Index attempt;     ///< from 1
  Index request;     ///< its place in a log
  bool is_late;      ///< whether it has timed out, and so is served for nothing
  bool is_unbroken;  ///< whether its service takes just its `work`

  [[nodiscard]] bool has_started() const { return wait >= 0; }
};

class Jobs {
 public:
  explicit Jobs(std::size_t most) : most_(most) {}

  Job& operator[](Index id) { return all_[id]; }
  [[nodiscard]] std::size_t count() const { return count_; }

  /// It moves the others, so references to them must be taken again.
  Index add() {
    ++count_;
    if (free_ != nobody) return std::exchange(free_, all_[free_].next);
    if (all_.size() >= most_) {
      throw UnstableQueueError("the queue is unstable under its load: more than " +
                               std::to_string(most_) +
                               " customers and their retries are there at once");
    }
    all_.emplace_back();
    return static_cast<Index>(all_.size() - 1);
  }

  void remove(Index id) {
    --count_;
    all_[id].next = std::exchange(free_, id);
  }

 private:
  std::vector<Job> all_;
  Index free_ = nobody;
  std::size_t count_ = 0;
  std::size_t most_;
};

/// A place in a discipline's order. Equal keys go by arrival.
struct Rank {
  double key;
  std::uint64_t order;
  Index index;

  bool operator<(const Rank& other) const {
    return key < other.key || (key == other.key && order < other.order);
  }
};

/// Those who wait in order of arrival, as a linked list, or else by their ranks.
class Line {
 public:
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Index front() const { return head_ != nobody ? head_ : ranked_.begin()->index; }

  void append(Jobs& jobs, Index id) {
    jobs[id].previous = tail_;
    jobs[id].next = nobody;
    (tail_ == nobody ? head_ : jobs[tail_].next) = id;
    tail_ = id;
    ++size_;
  }
  void unlink(Jobs& jobs, Index id) {
    const Job& job = jobs[id];
    (job.previous == nobody ? head_ : jobs[job.previous].next) = job.next;
    (job.next == nobody ? tail_ : jobs[job.next].previous) = job.previous;
    --size_;
  }

  void insert(const Rank& rank) {
    ranked_.insert(rank);
    ++size_;
  }
  void erase(const Rank& rank) {
    ranked_.erase(rank);
    --size_;
  }

 private:
  Index head_ = nobody;
  Index tail_ = nobody;
  std::size_t size_ = 0;
  std::set<Rank> ranked_;
};

}  // namespace qcore::detail::simulation
