#pragma once

// The event loop. It brings customers to their stations, sends them on, and tallies their fates.

#include <queue>

#include "qcore/replay.hpp"
#include "simulation/node.hpp"
#include "simulation/source.hpp"
#include "simulation/system.hpp"

namespace qcore::detail::simulation {

class Engine final : private Outlet {
 public:
  /// The system must outlive it. `outcomes`, if given, gets those of a log's requests.
  Engine(const System& system, Seed seed, StationReplay* outcomes = nullptr);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// From empty. Nobody new comes from the `end` on.
  void start(double now, double end = infinity);
  /// From now on the time goes to these windows, one for each place, or to none if they are null.
  /// In a log or a day a customer counts in those of its arrival, and otherwise where it leaves.
  void count_in(Window* windows);
  /// Takes the events before this time.
  void run_until(double time);
  /// Takes events until this many requests have come, or all have left.
  void run_for(double requests);

  [[nodiscard]] double now() const { return now_; }
  [[nodiscard]] double requests() const { return requests_; }
  [[nodiscard]] double retries() const { return retries_; }
  [[nodiscard]] const Node& node(std::size_t station) const { return nodes_[station]; }
  /// The integral of the number in the whole system.
  [[nodiscard]] double area() const;

 private:
  /// What is drawn for the customers of one station.
  struct Desk {
    std::vector<Draws> service;  ///< by class, as is the next. Empty if there is none to draw.
    std::vector<Draws> patience;
    std::optional<Draws> delay;
    Uniforms retry;
  };

  struct Later {
    bool operator()(const Rank& a, const Rank& b) const { return b < a; }
  };

  template <class Stop>
  void run(double until, const Stop& stop);
  void find_next_request();
  void admit_request();
  void admit_pending();
  void begin_request(Index id);
  void visit(Index id);
  void attempt(Index id);
  void postpone(Index id, double time) { pending_.push({time, ++postponed_, id}); }
  void move_on(double next_event);
  Index routed(const GuideTable& choice) {
    return static_cast<Index>(choice.is_certain() ? choice.certain() : choice(routing_()));
  }
  bool release_batches();

  void leave(Index id, Fate fate, double now, double sojourn) override;
  void time_out(Index id, double now) override;
  void record(const Job& job, Fate fate, double now);
  void fail_attempt(Index id, Fate fate);
  void end_request(Index id, Fate fate);
  [[nodiscard]] Tally& tally(const Job& job, std::size_t place) {
    return (by_arrival_ ? job.windows : windows_)[place].classes[job.kind];
  }

  const System& system_;
  StationReplay* outcomes_;
  bool by_arrival_;
  Jobs jobs_;
  std::vector<Node> nodes_;
  std::vector<Desk> desks_;
  std::vector<Source> sources_;
  std::vector<Draws> thinking_;
  Uniforms routing_;
  Census whole_;  ///< of a network

  double now_ = 0;
  double next_request_ = infinity;
  std::size_t next_ = 0;  ///< its class, or its place in the log
  /// Jobs that will come: retries, users who think, and those from another station.
  std::priority_queue<Rank, std::vector<Rank>, Later> pending_;
  std::uint64_t postponed_ = 0;
  Index moving_ = nobody;  ///< the last to have left a station for another, in the present event
  std::uint32_t steps_ = 0;
  double requests_ = 0;
  double retries_ = 0;
  bool has_released_ = false;         ///< whether the stations expect nobody more
  std::vector<Index> last_attempts_;  ///< that have an outcome, by request

  std::vector<Window> discarded_;
  Window* windows_;
  double counted_since_ = 0;
};

}  // namespace qcore::detail::simulation
