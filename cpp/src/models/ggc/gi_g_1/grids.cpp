// GI/G/1 where both laws have atoms alone, as measured times do.
//
// On a lattice that is coarse enough for the FFT, the answer is exact. Otherwise each atom is
// shared between its two neighbours on a grid, which keeps its mean, and the grid is refined.

#include "distributions/lattice.hpp"
#include "distributions/rounded_time.hpp"
#include "models/common/sojourn_time.hpp"
#include "models/common/stability.hpp"
#include "models/ggc/gi_g_1/lattice_queue.hpp"
#include "models/ggc/gi_g_1/refinement.hpp"
#include "models/ggc/gi_g_1/solver.hpp"
#include "numerics/inversion/regularity.hpp"
#include "variables/lattice_time.hpp"

namespace qcore::detail::ggc {
namespace {

constexpr const char* off_lattice =
    "the times lie on no lattice that is coarse enough; round both laws to one unit, such as a "
    "hundredth of the mean service, and the result is exact";
/// Steps of the first grid within the reach. Each later one has four times as many.
constexpr double first_steps = 1 << 11;

std::vector<Atom> shared_on_grid(const std::vector<Atom>& atoms, double span) {
  std::vector<Atom> shares;
  for (const Atom& atom : atoms) {
    const Steps at = Lattice{span}.steps_in(atom.time);
    const double upper = atom.mass * (at.rest / span);
    shares.push_back({at.whole, atom.mass - upper});
    if (upper > 0) shares.push_back({at.whole + 1, upper});
  }
  return joined(std::move(shares));
}

/// A wait from a grid, whose point j stands for the times up to j + 1/2 steps.
class GridWait final : public TimeLaw {
 public:
  GridWait(const Count& steps, double span, double tolerance)
      : steps_(Access::share<CountLaw>(steps)), span_(span), tolerance_(tolerance) {}

  Extended moment(std::size_t order) const override {
    return steps_->moment(order) * power(Extended(span_), order);
  }

  double probability(double x, Side side) const override {
    // Sharing spreads the atom at zero over the first points, so those after them are extrapolated.
    const double place = x / span_ - 0.5;
    const double point = std::max(std::floor(place), clear_of_zero);
    const double next = steps_->mass(point + 1);
    // An atom nearby shows as a difference between the masses.
    const double bump =
        std::abs(steps_->mass(point) - next) + std::abs(steps_->mass(point + 2) - next);
    report_absolute_error(bump, tolerance_, off_lattice);
    const double passed = std::min(place - point, 1.0) * next;
    return steps_->probability(point, side) + (side == Side::lower ? passed : -passed);
  }

  double density(double /*x*/) const override { return 0; }
  Transform transform(Complex s) const override {
    const Complex value = steps_->generating_function(std::exp(-s * span_));
    return {value, 1.0 - value};
  }

 private:
  static constexpr double clear_of_zero = 3;

  std::shared_ptr<const CountLaw> steps_;
  double span_;
  double tolerance_;
};

class Grids {
 public:
  struct Grid {
    std::shared_ptr<const LatticeQueue> queue;  ///< null past the finest
    Lattice lattice;
    bool is_exact = false;
  };

  explicit Grids(const Queue& queue)
      : queue_(queue),
        tolerance_(
            std::max(queue.service->regularity().tolerance, queue.gaps->regularity().tolerance)),
        step_(queue.service->atoms(), queue.gaps->atoms()) {}

  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] double mean_service() const { return step_.mean_service; }

  [[nodiscard]] const Grid& at(std::size_t index) const {
    return grids_.get(index, [&] {
      if (index > 0 && at(0).is_exact) return Grid{};
      const Grid exact = index == 0 ? on_own_lattice() : Grid{};
      return exact.queue ? exact : on_grid(index);
    });
  }

 private:
  Grid on_own_lattice() const {
    const std::optional<Lattice> lattice = lattice_of({queue_.service.get(), queue_.gaps.get()});
    if (!lattice || step_.reach / lattice->span > LatticeQueue::longest_reach) return {};
    DiscreteStep whole(atoms_in_spans(*queue_.service, *lattice),
                       atoms_in_spans(*queue_.gaps, *lattice));
    // Without their noise, the times may have a load of 1.
    if (!(1 - whole.mean_service / whole.mean_gap > rounding_margin)) return {};
    const auto queue = std::make_shared<const LatticeQueue>(std::move(whole), tolerance_);
    if (queue->error() > tolerance_) return {};
    return {queue, *lattice, true};
  }

  Grid on_grid(std::size_t index) const {
    const double steps = std::ldexp(first_steps, 2 * static_cast<int>(index));
    if (steps > LatticeQueue::longest_reach) return {};
    double span = step_.reach / steps;
    // A constant stays on the grid.
    const double constant =
        queue_.gaps->constant().value_or(queue_.service->constant().value_or(0));
    if (constant > span) span = constant / std::ceil(constant / span);
    DiscreteStep shared(shared_on_grid(step_.service, span), shared_on_grid(step_.gaps, span));
    const auto queue = std::make_shared<const LatticeQueue>(
        std::move(shared), std::max(tolerance_, empirical_tolerance));
    if (index > 1 && queue->error() > empirical_tolerance) return {};
    return {queue, Lattice{span}};
  }

  Queue queue_;
  double tolerance_;
  DiscreteStep step_;
  Cache<std::size_t, Grid> grids_;
};

class GridSolver final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  Count number_in_system() const override { return count(true); }
  Count number_waiting() const override { return count(false); }
  Time waiting_time() const override { return time(grids(), nullptr); }
  Time sojourn_time() const override {
    Time given = time(grids(), queue().service);
    if (grids()->at(0).is_exact) return given;
    // Those who do not wait still bring out the service's own lattice.
    return rounded_time(std::move(given), {queue().service},
                        [grids = grids()](const InputLaws& laws) { return time(grids, laws[0]); });
  }

 private:
  using SharedGrids = std::shared_ptr<const Grids>;

  const SharedGrids& grids() const {
    return grids_.get([&] { return std::make_shared<const Grids>(queue()); });
  }

  /// The result that `solve` makes of a grid: of the exact one, or else refined.
  template <class Solve, class Refine>
  static auto result(const SharedGrids& grids, const Solve& solve, const Refine& refine) {
    if (grids->at(0).is_exact) return solve(grids->at(0));
    const auto at = [grids, solve](std::size_t index) {
      const Grids::Grid& grid = grids->at(index);
      if (!grid.queue) return Approximation{};
      return Approximation{Access::share<Law>(solve(grid)), false, grid.queue->error()};
    };
    return refine({at, grids->tolerance(), off_lattice, grids->mean_service()});
  }

  Count count(bool with_server) const {
    const auto solve = [with_server](const Grids::Grid& grid) {
      return tailed_count([queue = grid.queue, with_server] { return queue->number(with_server); },
                          {});
    };
    return result(grids(), solve, refined_count);
  }

  /// The wait, followed by the service if there is one.
  static Time time(const SharedGrids& grids, const std::shared_ptr<const InputLaw>& service) {
    const auto solve = [service, tolerance = grids->tolerance()](const Grids::Grid& grid) {
      const Count& steps = grid.queue->wait();
      Time wait = grid.is_exact ? lattice_time(steps, grid.lattice)
                                : make<Time, GridWait>(steps, grid.lattice.span, tolerance);
      if (!service) return wait;
      return sojourn_by_atoms(Access::share<TimeLaw>(wait), service,
                              grid.is_exact ? std::optional(grid.lattice) : std::nullopt);
    };
    return result(grids, solve, refined_time);
  }

  Lazy<SharedGrids> grids_;
};

}  // namespace

std::shared_ptr<const Solver> gi_g_1_on_grids(const Queue& queue) {
  return std::make_shared<const GridSolver>(queue);
}

}  // namespace qcore::detail::ggc
