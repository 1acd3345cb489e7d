#pragma once

// What stands behind a `Model`. The handle checks arguments and stability, once for all models.

#include <memory>
#include <string>
#include <utility>

#include "qcore/model.hpp"
#include "variables/law.hpp"

namespace qcore::detail {

class Solver {
 public:
  explicit Solver(OnUnstable on_unstable) : on_unstable_(on_unstable) {}
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  virtual ~Solver() = default;

  [[nodiscard]] virtual double load() const = 0;
  [[nodiscard]] virtual bool is_stable() const = 0;
  /// What an unstable queue lacks. It ends the error's sentence, after "its load is 1.2, and ".
  [[nodiscard]] virtual std::string stability_condition() const = 0;

  /// The same queue, with its own arrivals scaled to this rate. By default it refuses.
  [[nodiscard]] virtual Model with_arrival_rate(double rate) const;

  /// True if the queue is stable, and false if its results are to be NaN. Otherwise it throws.
  [[nodiscard]] bool has_steady_state() const;

  // The rest are asked only of a stable queue.

  [[nodiscard]] virtual double blocking_probability() const = 0;
  [[nodiscard]] virtual double throughput() const = 0;
  [[nodiscard]] virtual double utilization() const = 0;
  [[nodiscard]] virtual Count number_in_system() const = 0;
  [[nodiscard]] virtual Count number_waiting() const = 0;
  [[nodiscard]] virtual Time waiting_time() const = 0;
  [[nodiscard]] virtual Time sojourn_time() const = 0;

  /// The complement of the blocking probability. Override it where that may be near 1.
  [[nodiscard]] virtual double acceptance_probability() const { return 1 - blocking_probability(); }
  [[nodiscard]] virtual double abandonment_probability() const { return 0; }
  /// By default these follow from the times, as they do if nobody gives up.
  [[nodiscard]] virtual double delay_probability() const;
  [[nodiscard]] virtual double service_level(double within) const;
  /// The share of all arrivals who are served and gone by this time.
  [[nodiscard]] virtual double done_within(double time) const;
  /// All but the load and the service level. By default, from the results above.
  [[nodiscard]] virtual Summary summary() const;

 private:
  OnUnstable on_unstable_;
};

/// Makes handles and looks inside them.
struct ModelAccess {
  /// `Kind` must be the class that such a solver stands behind.
  template <class Kind>
  [[nodiscard]] static Kind wrap(std::shared_ptr<const Solver> solver) {
    return Kind(std::move(solver));
  }
  template <class Kind = Solver>
  [[nodiscard]] static const Kind& solver(const Model& model) {
    return static_cast<const Kind&>(*model.solver_);
  }
  template <class Kind = Solver>
  [[nodiscard]] static std::shared_ptr<const Kind> share(const Model& model) {
    return std::static_pointer_cast<const Kind>(model.solver_);
  }
  /// A model under its own class again.
  template <class Kind>
  [[nodiscard]] static Kind recast(const Model& model) {
    return wrap<Kind>(model.solver_);
  }
};

/// A steady-state number, `Count` or `Time` of any model: `solve()`, or NaN, or an error.
template <class Solve>
[[nodiscard]] auto steady(const Model& model, const Solve& solve) {
  using Result = decltype(solve());
  if (ModelAccess::solver(model).has_steady_state()) return solve();
  if constexpr (std::is_same_v<Result, Count>) {
    return undefined_count();
  } else if constexpr (std::is_same_v<Result, Time>) {
    return undefined_time();
  } else {
    return not_a_number;
  }
}

}  // namespace qcore::detail
