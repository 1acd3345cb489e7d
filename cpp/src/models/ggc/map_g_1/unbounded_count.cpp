#include "models/ggc/map_g_1/unbounded_count.hpp"

#include "markov/birth_death.hpp"
#include "models/ggc/map_g_1/departure_chain.hpp"
#include "variables/count_table.hpp"

namespace qcore::detail::ggc {
namespace {

/// Multiply-adds, a few seconds' worth, past which a moment extrapolates the tail that is left.
constexpr double moment_budget = 3e10;

class CustomersBeyond final : public TabulatedCount {
 public:
  CustomersBeyond(std::size_t skipped, Extended mean, std::shared_ptr<const Workload> workload,
                  std::shared_ptr<const InputLaw> service)
      : skipped_(skipped),
        mean_(mean),
        workload_(std::move(workload)),
        service_(std::move(service)) {}

  double tail_index() const override { return service_->tail_index() - 1; }

  Extended moment(std::size_t order) const override {
    if (order == 1) return mean_;
    if (static_cast<double>(order) >= tail_index()) return infinity;
    Extended before;
    for (std::size_t size = 64;; size *= 4) {
      const CountTable& table = table_for(static_cast<double>(size - 1));
      const Extended rest = tail_moment(table, order);
      const Extended total = table.moment(order) + rest;
      if (total.is_zero()) return total;
      const double error = (std::min(rest, abs(total - before)) / total).value();
      if (error < quadrature_tolerance / 10) return total;
      if (!is_affordable(4 * size)) {
        report_relative_error(error, quadrature_tolerance,
                              "it arises as a moment extrapolates the queue's long tail");
        return total;
      }
      before = total;
    }
  }

 private:
  CountTable tabulate(std::size_t size) const override {
    DepartureChain chain = DepartureSolver(workload_->arrivals(), service_, workload_->passage())
                               .solve(size + skipped_);
    chain.times.pop_back();
    return {StateWindow{0, chain.times}.excess(skipped_).mass,
            dot(chain.full, workload_->stretch())};
  }

  /// What lies past the table, if the tail goes on as a power or else geometrically.
  Extended tail_moment(const CountTable& table, std::size_t order) const {
    if (table.beyond() == 0) return 0;
    const auto size = static_cast<double>(table.size());
    const auto k = static_cast<double>(order);
    const double reach = table.beyond() / table.mass(size - 1);
    Extended term = power(Extended(size), order);
    const Extended as_power = term / (1 - k / tail_index());
    Extended geometric = term;
    for (double j = k; j > 0; --j) geometric += term *= j * reach / size;
    return (tail_index() < infinity ? as_power : geometric) * table.beyond();
  }

  bool is_affordable(std::size_t size) const {
    const ArrivalPhases& arrivals = workload_->arrivals();
    return size < most_capacity(arrivals.size()) &&
           ServiceCounts(arrivals, arrivals.arriving, service_, vanishing).cost(size) <
               moment_budget;
  }

  std::size_t skipped_;
  Extended mean_;
  std::shared_ptr<const Workload> workload_;
  std::shared_ptr<const InputLaw> service_;
};

}  // namespace

Count customers_beyond(std::size_t skipped, Extended mean, std::shared_ptr<const Workload> workload,
                       std::shared_ptr<const InputLaw> service) {
  return make<Count, CustomersBeyond>(skipped, mean, std::move(workload), std::move(service));
}

}  // namespace qcore::detail::ggc
