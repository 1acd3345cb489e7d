// Which method solves which queue.

#include "models/ggc/methods.hpp"

#include <array>

#include "distributions/lattice.hpp"
#include "models/ggc/counts.hpp"
#include "models/ggc/gi_g_1/solver.hpp"
#include "models/ggc/gi_m_c/solver.hpp"
#include "models/ggc/m_d_c/solver.hpp"
#include "models/ggc/map_g_1/solver.hpp"
#include "models/ggc/map_ph_c/levels.hpp"
#include "models/ggc/map_ph_c/solver.hpp"
#include "qcore/errors.hpp"
#include "qcore/mg1.hpp"
#include "qcore/mmc.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail::ggc {
namespace {

/// Each customer has left when the next one comes.
class NoQueueing final : public QueueSolver {
 public:
  using QueueSolver::QueueSolver;

  Count number_in_system() const override {
    return load() == 0 ? constant_count(0) : count_beyond({queue().slack(), load()}, 0);
  }
  Count number_waiting() const override { return constant_count(0); }
  Time waiting_time() const override { return Deterministic(0); }
  Time sojourn_time() const override { return Access::wrap<Time>(queue().service); }
};

std::shared_ptr<const Solver> no_queueing(const Queue& queue) {
  return std::make_shared<const NoQueueing>(queue);
}

bool has_no_work(const Queue& queue) {
  return (!queue.gaps && !queue.map) || queue.service->mean() == 0;
}

bool no_service_outlasts_a_gap(const Queue& queue) {
  const double excess = queue.service->support().high - queue.gaps->support().low;
  if (excess <= 0 || !(excess < queue.service->support().high / 16)) return excess <= 0;
  // The two may be one point of a lattice, each off it by a noise of up to 1 / 32 of the span.
  const std::optional<Lattice> lattice = lattice_of({queue.service.get(), queue.gaps.get()});
  return lattice && excess < lattice->span / 2;
}

bool is_gi_g_1(const Queue& queue) {
  return queue.gaps && queue.servers == 1 && !queue.is_finite();
}

bool has_atoms_alone(const Queue& queue) {
  return is_discrete(*queue.gaps) && is_discrete(*queue.service);
}

Whole capacity_of(const Queue& queue) { return queue.is_finite() ? queue.capacity : unbounded; }

std::shared_ptr<const Solver> as_mg1(const Queue& queue) {
  return ModelAccess::share(
      MG1({queue.rate, Access::wrap<Distribution>(queue.service), capacity_of(queue)}));
}

std::shared_ptr<const Solver> as_mmc(const Queue& queue) {
  return ModelAccess::share(
      MMc({queue.rate, 1 / queue.service->mean(), queue.servers, capacity_of(queue).value()}));
}

/// Erlang's loss system depends on the service only through its mean.
bool is_erlangs(const Queue& queue) {
  return queue.is_poisson() && (queue.has_exponential_service() || queue.capacity == queue.servers);
}

std::shared_ptr<const Solver> by_phases(const Queue& queue) {
  return queue.is_finite() ? map_ph_c_k(queue) : map_ph_c(queue);
}

bool is_all_phases(const Queue& queue) {
  return queue.has_markov_arrivals() && queue.service_phases;
}

bool has_one_server_method(const Queue& queue) {
  return queue.has_markov_arrivals() && !queue.has_tied_arrivals() && queue.servers == 1;
}

/// Past this order of the levels, one server's wait is quicker from the equation for its work,
/// whose order is that of the arrivals alone.
constexpr std::size_t most_quick_order = 96;

bool is_best_by_phases(const Queue& queue) {
  if (!is_all_phases(queue) || !has_few_states(queue)) return false;
  return !has_one_server_method(queue) || queue.is_finite() || queue.gaps ||
         arrival_states(queue) * queue.service_phases->phases <= most_quick_order;
}

struct Row {
  bool (*suits)(const Queue&);
  Method method;
};

/// The first row that suits a queue solves it. None suits a queue that is too large for it.
constexpr std::array rows{
    Row{has_no_work, no_queueing},
    // M/G/1/K
    Row{[](const Queue& q) { return q.is_poisson() && q.servers == 1; }, as_mg1},
    // M/M/c/K and M/G/c/c
    Row{is_erlangs, as_mmc},
    // MAP/PH/c/K
    Row{is_best_by_phases, by_phases},
    // GI/M/c/K
    Row{[](const Queue& q) { return q.gaps && q.has_exponential_service(); }, gi_m_c},
    // M/D/c
    Row{[](const Queue& q) { return q.is_poisson() && q.service->constant() && !q.is_finite(); },
        m_d_c},
    // MAP/G/1/K
    Row{[](const Queue& q) { return has_one_server_method(q) && fits_map_g_1(q); }, map_g_1},
    // GI/G/1
    Row{[](const Queue& q) { return is_gi_g_1(q) && no_service_outlasts_a_gap(q); }, no_queueing},
    Row{[](const Queue& q) { return is_gi_g_1(q) && has_atoms_alone(q); }, gi_g_1_on_grids},
    Row{is_gi_g_1, gi_g_1_by_pollaczek},
};

/// The most that `PhaseType::fit` chooses, and one for an atom at zero.
constexpr std::size_t most_fitted_phases = 6;

[[noreturn]] void refuse_laws(const Queue& queue) {
  const bool gaps = !queue.has_markov_arrivals();
  const bool service = !queue.service_phases && !(gaps && queue.servers == 1);
  const std::string given = std::string(gaps                        ? "general gaps"
                                        : queue.has_tied_arrivals() ? "gaps that can be zero"
                                        : queue.is_poisson()        ? "Poisson arrivals"
                                                                    : "Markovian arrivals") +
                            ", " + (queue.service_phases ? "phase-type" : "general") +
                            " service and " +
                            (queue.servers > 1 ? "several servers" : "a capacity");
  std::string advice = ". Use simulate(arrivals, Station(service, servers))";
  // A fit is advised only if the queue that it makes is not refused in turn.
  const std::size_t states = gaps ? most_fitted_phases : arrival_states(queue);
  const std::size_t phases =
      queue.service_phases ? phases_with_atom(*queue.service_phases) : most_fitted_phases;
  if (has_few_states(queue, states, phases)) {
    advice += std::string(", or fit a phase-type law first, as in GGc(") +
              (gaps ? "PhaseType.fit(arrivals), " : "arrivals, ") +
              (service ? "PhaseType.fit(service)" : "service") + ", servers)";
  } else {
    advice += ". A law from PhaseType.fit may have too many phases for so many servers";
  }
  throw NotImplementedError("no exact method is known for " + given + advice);
}

}  // namespace

Method method_for(const Queue& queue) {
  for (const Row& row : rows) {
    if (row.suits(queue)) return row.method;
  }
  if (has_one_server_method(queue)) refuse_map_g_1(queue);
  if (is_all_phases(queue)) refuse_states(queue);
  refuse_laws(queue);
}

bool rounds_its_times(Method method) { return method == as_mg1 || method == gi_g_1_on_grids; }

}  // namespace qcore::detail::ggc
