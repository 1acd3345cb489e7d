#pragma once

// The offered wait V of an accepted customer who finds every server busy, for any patience T.

#include <cmath>
#include <vector>

#include "markov/birth_death.hpp"
#include "models/mmc/panels.hpp"
#include "models/mmc/shares.hpp"
#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::mmc {

/// The chance that V lies in a range, by what becomes of the customer.
struct Outcomes {
  double served = 0;
  double abandoned = 0;

  [[nodiscard]] double all() const { return served + abandoned; }
};

/// The chances of being in service at a time, and of having been served by then.
struct Services {
  double running = 0;
  double completed = 0;

  /// This many mean services later, with none started meanwhile.
  [[nodiscard]] Services after(double means) const {
    return {running * std::exp(-means), completed - running * std::expm1(-means)};
  }
  [[nodiscard]] Services operator+(Services other) const {
    return {running + other.running, completed + other.completed};
  }
};

class OfferedWait {
 public:
  /// The density is followed down to this logarithm of a share of its peak: to underflow, or far
  /// enough for probabilities that are not tiny.
  static constexpr double deep = 750;
  static constexpr double shallow = 60;

  /// The queue must have a patience and a room.
  OfferedWait(const Queue& queue, double depth);

  [[nodiscard]] const Queue& queue() const { return queue_; }
  [[nodiscard]] const Vector& cuts() const { return panels_.cuts; }
  /// The logarithm of the chance of such an arrival, over that of finding nobody waiting.
  [[nodiscard]] double log_weight() const;
  /// Reports the probabilities' absolute error at x, which grows with the length of the waits.
  void report_noise(double x) const;

  [[nodiscard]] double density(double x) const;
  [[nodiscard]] Outcomes total() const { return below_.back(); }
  /// For V <= x, or V > x.
  [[nodiscard]] Outcomes outcomes(double x, Side side) const;
  /// P(T <= x, T < V), and its derivative.
  [[nodiscard]] double abandons_by(double x) const;
  [[nodiscard]] double abandonment_density(double x) const;
  /// P(x < T < V).
  [[nodiscard]] double abandons_after(double x) const;
  /// The chance of starting a service of this `rate` in a range within one panel, by whether that
  /// is over at the range's end.
  [[nodiscard]] Services services(Interval range, double rate) const;
  /// The last cut that is at most x.
  [[nodiscard]] std::size_t panel_of(double x) const;

  struct Means {
    double offered = 0;   ///< E V
    double accepted = 0;  ///< E min(V, T)
    double served = 0;    ///< E[V; V < T]
  };
  [[nodiscard]] const Means& means() const { return means_; }

  /// The law of the number waiting while every server is busy.
  [[nodiscard]] StateWindow number_waiting() const;

 private:
  /// The outcomes in a range within one panel, and P(low < T < V) for V in it.
  [[nodiscard]] std::pair<Outcomes, double> integrate(Interval range, Means* means = nullptr) const;
  [[nodiscard]] double density(double x, const PatienceAt& patience) const;
  void add_counts(Interval range, StateWindow& counts) const;

  Queue queue_;
  Panels panels_;
  double scale_ = 1;  ///< what makes the density integrate to 1
  Means means_;
  // At each cut.
  std::vector<Outcomes> below_;
  std::vector<Outcomes> above_;
  Vector abandons_after_;
};

/// For any patience, by quadrature.
[[nodiscard]] WhenBusy integrated_when_busy(const Queue& queue);

}  // namespace qcore::detail::mmc
