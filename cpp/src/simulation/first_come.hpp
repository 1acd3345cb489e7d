#pragma once

// The recursion of Kiefer and Wolfowitz, "On the theory of queues with many servers". Where nobody
// is overtaken or lost, a wait is known on arrival, from the times at which the servers will be
// free. That needs no events, and is several times as fast as `Engine`, whose customers it has. It
// does not follow the number present, which `Engine` gives if it is asked for.
//
// Single servers keep the order, so it also runs a tandem of them, station by station.

#include <deque>

#include "qcore/replay.hpp"
#include "simulation/balancer.hpp"
#include "simulation/source.hpp"
#include "simulation/system.hpp"
#include "simulation/tournament.hpp"

namespace qcore::detail::simulation {

/// Its calls are those of `Engine`. A customer's whole stay counts in the window of its arrival.
class FirstCome {
 public:
  [[nodiscard]] static bool suits(const System& system);

  FirstCome(const System& system, Seed seed, StationReplay* outcomes = nullptr);

  void start(double now);
  void count_in(Window* windows);
  void run_for(double requests);

  [[nodiscard]] double now() const { return now_; }
  [[nodiscard]] double requests() const { return static_cast<double>(requests_); }
  [[nodiscard]] double area() const { return area_; }

 private:
  /// A block's columns stay in the first-level cache.
  static constexpr std::size_t block = 512;
  /// Up to this many, a sorted list of the times was measured to be quicker than a tournament.
  static constexpr std::size_t few_servers = 12;

  struct Stage {
    const StationParameters& station;
    std::size_t servers;
    std::optional<Draws> service;
    Dispatcher dispatcher;
    /// In their own lines: when each server's last customer leaves, and when each of them does, for
    /// a balancer that counts them.
    Vector last{};
    std::vector<std::deque<double>> leaving{};
    Tournament free{};                             ///< when each server is next free, in one line
    std::array<double, few_servers + 1> sorted{};  ///< the same for a few, and then infinity
  };

  void serve_block(std::size_t count);
  void serve_by_list(Stage& stage, std::size_t count);
  void serve_in_one_line(Stage& stage, std::size_t count);
  void serve_in_own_lines(Stage& stage, std::size_t count);
  void record(std::size_t place, std::size_t count);

  const System& system_;
  StationReplay* outcomes_;
  std::optional<Source> source_;
  std::vector<Stage> stages_;

  std::array<double, block> arrivals_{};
  std::array<double, block> sizes_{};
  std::array<double, block> starts_{};
  std::array<double, block> stays_{};  ///< at all the stations so far

  std::size_t requests_ = 0;
  double now_ = 0;
  double last_departure_ = 0;
  double area_ = 0;
  Window* windows_ = nullptr;
  double counted_since_ = 0;
};

}  // namespace qcore::detail::simulation
