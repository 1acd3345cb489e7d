#pragma once

// One station in a run: its lines, its servers and its own events.

#include "simulation/balancer.hpp"
#include "simulation/jobs.hpp"
#include "simulation/random.hpp"
#include "simulation/shared_server.hpp"
#include "simulation/staff.hpp"
#include "simulation/tournament.hpp"

namespace qcore::detail::simulation {

/// In the order that they take at equal times. A wait that equals the patience is served, so where
/// batches start after the arrivals, customers give up later still.
enum class Cause { departure, staffing, timeout, patience, arrival, batch, patience_for_batch };

struct Event {
  double time;
  Cause cause;

  bool operator<(const Event& other) const {
    return time < other.time || (time == other.time && cause < other.cause);
  }
};

enum class Fate { served, blocked, abandoned };

/// Where a station's jobs go.
class Outlet {
 public:
  /// The `sojourn` is free of the clock's rounding where that is possible.
  virtual void leave(Index id, Fate fate, double now, double sojourn) = 0;
  /// The job stays where it is.
  virtual void time_out(Index id, double now) = 0;

 protected:
  ~Outlet() = default;
};

class Node {
 public:
  /// The parameters, the jobs and the outlet must outlive it. From `closing` on, the staff stays.
  Node(const StationParameters& station, std::size_t classes, bool has_deadlines,
       const Clock& clock, double closing, Seed seed, Jobs& jobs, Outlet& outlet);

  /// It must be empty. The time before this is left for `take` to discard.
  void start(double now);
  void arrive(Index id, double now);
  [[nodiscard]] double next_time() const { return std::min(departures_.least(), timer_.time); }
  [[nodiscard]] Event next() const {
    return departures_.least() <= timer_.time ? Event{departures_.least(), Cause::departure}
                                              : timer_;
  }
  void fire(const Event& event);
  /// While no more customers can come, a batch does not wait for them.
  void expect_more(bool expected, double now);

  [[nodiscard]] const Census& census() const { return census_; }
  [[nodiscard]] std::size_t on_duty() const { return staff_.on_duty(); }
  [[nodiscard]] double paid_until(double now) const { return paid_.until(now); }
  /// Adds the time since the last call to the window.
  void take(double now, Window& window);

 private:
  struct Server {
    Index running = 0;
    Index present = 0;   ///< with those in its own line
    Index job = nobody;  ///< or the first of a batch
    double end = 0;      ///< of that service
  };

  // Line 0 is the shared one. Behind a balancer, line k + 1 is that of server k.
  [[nodiscard]] Index line_of(Index server) const { return station_.balancer ? server + 1 : 0; }
  [[nodiscard]] bool is_on_duty(Index server) const { return server < open_; }
  [[nodiscard]] Rank rank_of(Index id);

  // node.cpp
  void place(Index id, double now);
  void enqueue(Index line, Index id, double now);
  void dequeue(Index id, double now);
  void begin(Index server, Index id, double now);
  void depart(Index server, double now);
  void finish(Index id, Fate fate, double now);
  void fill(Index line, double now);
  bool preempt(Index line, Index id, double now, bool is_in_line = false);
  [[nodiscard]] double batch_time(Index members, std::size_t size);
  void begin_batch(Index line, double now);
  void review_batch(Index line, double now);
  void update_timer();

  // node_servers.cpp
  void add_server();
  [[nodiscard]] Index least_loaded();
  [[nodiscard]] Index balanced();
  [[nodiscard]] Index free_server(Index line);
  void set_running(Index server, Index running, double now);
  void rank_server(Index server);
  void reschedule_shared(Index server, double now);
  void note_victim(Index server, bool is_running);
  void apply_staff(double now);

  const StationParameters& station_;
  Jobs& jobs_;
  Outlet& outlet_;

  // What follows from the parameters.
  bool is_ranked_;
  bool is_pooled_;  ///< whether all the servers are shared as one
  bool shares_;
  bool batches_;
  bool preempts_;
  bool has_deadlines_;
  bool are_alike_;  ///< whether it cannot matter which free server takes a customer
  Index slots_;     ///< the most that a server runs at once, where a batch counts as one
  double timeout_;
  double batch_timeout_;
  bool has_timers_;  ///< whether it has any events but departures

  Staff staff_;
  Steps capacity_;
  Census census_;
  Area busy_;
  Area on_duty_;
  Area paid_;

  std::size_t open_ = 0;         ///< the servers below this number are on duty
  std::vector<Server> servers_;  ///< made as they are needed
  std::vector<SharedServer> shared_;
  std::vector<Line> lines_{1};
  std::vector<Index> idle_;  ///< if they are alike
  Tournament loads_;         ///< otherwise, of those that can take a customer
  std::set<Rank> victims_;   ///< the running jobs that can be preempted, with their servers
  std::uint64_t arrivals_ = 0;
  Dispatcher dispatcher_;

  Vector ready_since_;  ///< for each line: since when a server has been free with somebody waiting
  bool expects_more_ = true;
  Uniforms batch_levels_;
  double ticks_per_unit_;

  Tournament departures_;                   ///< by server
  Tournament deadlines_;                    ///< by job
  Tournament timeouts_;                     ///< by job
  Tournament batch_starts_;                 ///< by line
  Event timer_{infinity, Cause::staffing};  ///< the next of all but the departures
};

}  // namespace qcore::detail::simulation
