#pragma once

// The number waiting just after a batch leaves, which is a Markov chain (Neuts, "A general class of
// bulk queues with Poisson input"). Throughout this directory b is the greatest batch, a the least
// and K the waiting room. Every weight is a mean number for each batch that is served.

#include <optional>

#include "distributions/counts/compound.hpp"
#include "distributions/rounded_time.hpp"
#include "models/mg1/limited/ladder.hpp"

namespace qcore::detail::bulk {

struct BulkQueue {
  double rate;         ///< positive
  InputLaws services;  ///< one for all batches, or one for each size
  std::size_t most;    ///< b, which is at most K
  std::size_t least;   ///< a
  double timeout;      ///< positive, and infinite if there is none
  std::size_t room;    ///< K, or `no_bound`

  [[nodiscard]] bool is_finite() const { return room != no_bound; }
  [[nodiscard]] bool is_list() const { return services.size() > 1; }
  [[nodiscard]] const InputLaw& service(std::size_t size) const {
    return *services[std::min(size, services.size()) - 1];
  }
  /// Those waiting form groups of b. This is the last group that the room has places for.
  [[nodiscard]] std::size_t top() const { return (room - 1) / most; }
  [[nodiscard]] std::size_t top_places() const { return room - top() * most; }
  /// The laws of the batches that occur.
  [[nodiscard]] InputLaws used_services() const;
  /// The least order of an infinite moment of a wait, or of a number present.
  [[nodiscard]] double tail_index() const;
};

class Departures {
 public:
  /// The queue must be stable.
  explicit Departures(BulkQueue given);

  /// The departures that leave b + j waiting, for j below `size`, and all later ones.
  [[nodiscard]] Counts<double> long_lines(std::size_t size) const;
  /// Their sums of C(j, k), at k up to `order`.
  [[nodiscard]] Series long_line_series(std::size_t order) const;
  /// The full batches that leave j behind as they start.
  [[nodiscard]] Counts<double> full_starts(std::size_t size) const {
    return starts_after(long_lines(size));
  }
  [[nodiscard]] Counts<double> starts_after(Counts<double> all) const;
  /// The arrivals during a time, and their E[C(A, k)].
  [[nodiscard]] Counts<double> arrivals_in(const InputLaw& time, std::size_t size) const;
  [[nodiscard]] Series arrival_series(const InputLaw& time, std::size_t order) const;

  BulkQueue queue;
  Vector in_timeout;    ///< the chance of k arrivals within the timeout, for k < a
  Vector past_timeout;  ///< and of k or more

  Vector short_lines;  ///< departures that leave n < b waiting
  double long_total = 0;
  Vector timers;       ///< idle spells that start with n waiting, for 0 < n < a
  Vector idle_starts;  ///< batches of each size up to a that end such a spell
  Vector starts;       ///< batches of each size up to b
  /// The batches that are not full leave nobody behind, so one law stands for all their services.
  std::shared_ptr<const InputLaw> short_service;
  double short_total = 0;

 private:
  /// Calls `visit(size, chance)` for the batch that follows a departure which leaves n < b.
  template <class Visit>
  void for_next_batch(std::size_t n, const Visit& visit) const;
  void solve_bounded();
  void solve_unbounded();
  void count_starts();
  [[nodiscard]] std::shared_ptr<const InputLaw> short_mixture() const;
  /// The chance of a new low at b + j, for a walk that starts with the arrivals during `time`.
  [[nodiscard]] Counts<double> lows(const InputLaw& time, std::size_t size) const;
  [[nodiscard]] double drift() const;
  [[nodiscard]] double idle_full() const { return term_at(idle_starts, queue.most); }

  Queue walk_;  ///< the limited service whose long queue moves as this one does
  std::optional<limited::Ladder> ladder_;
  Vector bounded_lines_;
};

/// The sums of terms[n] C(n, k), at k up to `order`.
[[nodiscard]] Series binomial_sums(Vector terms, std::size_t order);

}  // namespace qcore::detail::bulk
