// MAP/PH/c. The queue is matrix-geometric, and the wait is of phase type: Asmussen and Møller,
// "Calculation of the steady state waiting time distribution in GI/PH/c and MAP/PH/c queues".
//
// Near instability both need the inverse of a nearly singular matrix. The process with endless
// levels both ways is balanced by a product law, which leaves of each matrix only what comes down
// from infinity. That small row is found without subtraction, and stands for the diagonal.

#include "markov/fundamental_matrix.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/map_ph_c/solver.hpp"
#include "variables/count_table.hpp"
#include "variables/matrix_geometric.hpp"

namespace qcore::detail::ggc {
namespace {

/// A state that is entered less often than this, beside the others, is left out.
constexpr double least_occupation = 1e-280;

/// An absorbing chain, with its law at the start. The moves may have a diagonal.
struct ReversedChain {
  Vector initial;
  Matrix moves;
  Vector exits;
  Vector mean_times;  ///< to absorption
};

/// The law start gains^n end, or start exp(gains x) end, as the life of a chain: the same path,
/// taken backwards. The `measure` and its `defect` are those of `inverse_by_balance`.
ReversedChain reversed(const Vector& start, const Matrix& gains, const Vector& end,
                       const Vector& measure, const Vector& defect) {
  const Matrix inverse = inverse_by_balance(gains, measure, defect);
  const Vector occupation = start * inverse;
  const Vector ages = occupation * inverse;
  const double least = least_occupation * sum(occupation);
  std::vector<std::size_t> kept;
  kept.reserve(start.size());
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (occupation[i] > least) kept.push_back(i);
  }
  const std::size_t size = kept.size();
  ReversedChain chain{Vector(size), Matrix(size, size), Vector(size), Vector(size)};
  for (std::size_t a = 0; a < size; ++a) {
    const double own = occupation[kept[a]];
    chain.initial[a] = own * end[kept[a]];
    chain.exits[a] = start[kept[a]] / own;
    chain.mean_times[a] = ages[kept[a]] / own;
    for (std::size_t b = 0; b < size; ++b) {
      chain.moves(a, b) = gains(kept[b], kept[a]) * (occupation[kept[b]] / own);
    }
  }
  return chain;
}

/// The least rate of a change in the arrivals' state, up to 1. A chance that is dropped must be
/// small beside it, or it would shift the time among states that seldom meet.
double rarest_change(const ArrivalPhases& arrivals) {
  double least = 1;
  for (std::size_t i = 0; i < arrivals.size(); ++i) {
    for (std::size_t j = 0; j < arrivals.size(); ++j) {
      const double rate = arrivals.silent(i, j) + arrivals.arriving(i, j);
      if (i != j && rate > 0) least = std::min(least, rate);
    }
  }
  return least;
}

/// The crossings between the last level with an idle server and the next, and what lies above.
struct Border {
  explicit Border(const Queue& queue)
      : levels(queue),
        balanced(
            kronecker(levels.arrivals.stationary, saturated_law(levels.service, queue.servers))),
        above(endless(Strip::of(levels.all_busy, levels.all_busy.sojourns()),
                      balanced * levels.all_busy.fall,
                      epsilon * queue.slack() * rarest_change(levels.arrivals))),
        down(stationary_law(levels.some_idle.back() * above.back)),
        up(down * levels.some_idle.back()),
        idle(IdleLevels::with_idle_servers(levels, down, spare(queue))),
        balanced_up(balanced * levels.all_busy.rise),
        from_infinity(times(spare(queue), above.from_infinity)) {
    levels.some_idle = {};  // they take most of the memory, and `idle` has all that they tell
  }

  /// The mean number of idle servers, and the drift down while there is none.
  static double spare(const Queue& queue) {
    return static_cast<double>(queue.servers) * queue.slack();
  }

  Levels levels;
  Vector balanced;
  EndlessLevels above;
  Vector down;
  Vector up;
  IdleLevels idle;
  Vector balanced_up;
  Vector from_infinity;

  /// `reversed` from the crossings up, with its true probabilities.
  [[nodiscard]] ReversedChain chain(const Matrix& gains, const Vector& end,
                                    const Vector& defect) const {
    ReversedChain made = reversed(up, gains, end, balanced_up, defect);
    for (double& chance : made.initial) chance = idle.scaled(chance);
    return made;
  }
};

/// Each crossing up leads to R of them at the next border, before the process falls back.
MatrixGeometric customers(const Border& border) {
  const Level& level = border.levels.all_busy;
  const Matrix sojourns = fundamental_matrix(
      level.rise * border.above.back * level.from_above + level.moves, level.fall.row_sums());
  const Matrix entered = level.from_below * sojourns;
  ReversedChain chain =
      border.chain(entered * level.rise, entered.row_sums(),
                   border.from_infinity * level.from_above * sojourns * level.rise);
  report_relative_error(std::abs(sum(chain.initial) + sum(border.idle.mass) - 1),
                        recursion_tolerance, "the chances of the servers' states underflow");
  return {border.idle.mass, std::move(chain.initial), std::move(chain.moves),
          std::move(chain.exits)};
}

/// The time until a server is free falls while the arrivals' state moves. At an arrival it rises
/// while that of the servers moves, until one of them finishes. The wait is the height of that
/// path.
ReversedChain wait_chain(const Border& border) {
  const Levels& levels = border.levels;
  const Matrix& back = border.above.back;
  const SparseMatrix turn =
      kronecker(SparseMatrix::of(levels.arrivals.ending), levels.servers.starts);
  const SparseMatrix rising =
      kronecker(SparseMatrix::identity(levels.arrivals.starting.rows()), levels.servers.moves);
  const Vector arrivals = back * times(1 / levels.arrivals.load, turn.row_sums());
  return border.chain(back * turn + rising, arrivals, border.from_infinity * turn);
}

/// The life of a chain whose time runs in this `unit`.
Distribution life_of(ReversedChain chain, double unit, double atom) {
  const std::size_t size = chain.exits.size();
  Vector moves(size * size);
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t j = 0; j < size; ++j) moves[i * size + j] = chain.moves(i, j) * (1 / unit);
    moves[i * size + i] = 0;
  }
  return phase_type_law(
      {std::move(chain.initial), {std::move(moves), times(1 / unit, std::move(chain.exits))}}, atom,
      times(unit, std::move(chain.mean_times)));
}

class UnboundedPhases final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  Count number_in_system() const override {
    return present_.get([&] { return matrix_geometric_count(law()); });
  }

  Count number_waiting() const override {
    return waiting_.get([&] {
      MatrixGeometric rest = law();
      rest.head = {sum(rest.head) + dot(rest.initial, rest.exits)};
      rest.initial = rest.initial * rest.steps;
      return matrix_geometric_count(std::move(rest));
    });
  }

  Time waiting_time() const override {
    return wait_.get([&]() -> Time {
      const RecyclingScope recycling;
      ReversedChain chain = wait_chain(border());
      const double delayed = sum(chain.initial);
      report_relative_error(std::abs(delayed + unwaited() - 1), recursion_tolerance,
                            "the chances of the servers' states underflow");
      if (delayed == 0) return Deterministic(0);
      return life_of(std::move(chain), queue().service->mean(), unwaited());
    });
  }

  Time sojourn_time() const override {
    return sojourn_.get([&]() -> Time {
      const Time wait = waiting_time();
      const auto phases = Access::law<InputLaw>(wait).phase_type();
      if (!phases) return Access::wrap<Time>(queue().service);
      const PhaseRepresentation& service = *queue().service_phases;
      return phase_type_law(in_series(*phases, unwaited(), service), unwaited() * service.atom());
    });
  }

 private:
  const Border& border() const {
    return border_.get([&] { return Border(queue()); });
  }
  const MatrixGeometric& law() const {
    return law_.get([&] {
      const RecyclingScope recycling;
      return customers(border());
    });
  }
  double unwaited() const { return std::min(border().idle.unwaited / load(), 1.0); }

  Lazy<Border> border_;
  Lazy<MatrixGeometric> law_;
  Lazy<Count> present_;
  Lazy<Count> waiting_;
  Lazy<Time> wait_;
  Lazy<Time> sojourn_;
};

}  // namespace

std::shared_ptr<const Solver> map_ph_c(const Queue& queue) {
  return std::make_shared<const UnboundedPhases>(queue);
}

}  // namespace qcore::detail::ggc
