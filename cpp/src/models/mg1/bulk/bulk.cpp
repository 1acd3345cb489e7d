#include "qcore/bulk.hpp"

#include "models/common/rules.hpp"
#include "models/common/solver.hpp"
#include "models/common/stability.hpp"
#include "models/common/station_rules.hpp"
#include "models/mg1/bulk/stay.hpp"
#include "variables/count_table.hpp"
#include "variables/geometric_tail.hpp"

namespace qcore {

using namespace detail;
using namespace detail::bulk;

namespace {

BulkQueue checked_queue(const BulkMG1Parameters& given) {
  check_batches(&given.service, given.max_batch, given.min_batch, given.batch_timeout, max_limit);
  BulkQueue queue{.rate = check_arrival_rate(given.arrival_rate),
                  .services = {},
                  .most = as_size(given.max_batch.value()),
                  .least = given.batch_timeout == 0.0 ? 1 : as_size(given.min_batch.value()),
                  .timeout = infinity,
                  .room = check_bound("waiting_room", given.waiting_room, max_capacity)};
  if (given.waiting_room.value() < given.min_batch.value()) {
    refuse("waiting_room", "at least min_batch, " + to_text(given.min_batch.value()),
           given.waiting_room.value());
  }
  if (queue.least > 1) queue.timeout = given.batch_timeout.value_or(infinity);
  queue.most = std::min(queue.most, queue.room);
  for (const Distribution& law : first(given.service.laws(), queue.most)) {
    check_crowding(queue.rate, *queue.services.emplace_back(Access::share<InputLaw>(law)));
  }
  return queue;
}

class BulkSolver final : public Solver, public std::enable_shared_from_this<BulkSolver> {
 public:
  explicit BulkSolver(BulkMG1Parameters parameters)
      : Solver(parameters.on_unstable),
        parameters_(std::move(parameters)),
        queue_(checked_queue(parameters_)) {}

  [[nodiscard]] const BulkMG1Parameters& parameters() const { return parameters_; }

  double load() const override {
    const double most = parameters_.max_batch.value();
    return is_empty() ? 0 : queue_.rate * parameters_.service.of_batch(as_size(most)).mean() / most;
  }
  bool is_stable() const override {
    const auto has_mean = [](const auto& law) { return law->mean() < infinity; };
    return is_empty() || ((queue_.is_finite() || load() < 1 - rounding_margin) &&
                          std::ranges::all_of(queue_.used_services(), has_mean));
  }
  std::string stability_condition() const override {
    return queue_.is_finite() || load() < 1 - rounding_margin
               ? "every service needs a finite mean"
               : "with no waiting_room it needs load < 1";
  }
  Model with_arrival_rate(double rate) const override {
    BulkMG1Parameters scaled = parameters_;
    scaled.arrival_rate = rate;
    return BulkMG1(std::move(scaled));
  }

  double blocking_probability() const override {
    return is_empty() ? 0 : customers().blocked / customers().offered();
  }
  double acceptance_probability() const override {
    return is_empty() ? 1 : customers().accepted / customers().offered();
  }
  double throughput() const override { return queue_.rate * acceptance_probability(); }
  double utilization() const override {
    return is_empty() ? 0 : std::min(customers().while_busy / customers().offered(), 1.0);
  }
  double delay_probability() const override {
    return is_empty() ? static_cast<double>(queue_.least > 1)
                      : customers().delayed / customers().accepted;
  }
  Count number_waiting() const override { return counted(false); }
  Count number_in_system() const override { return counted(true); }
  Time waiting_time() const override { return timed(false); }
  Time sojourn_time() const override { return timed(true); }

  Summary summary() const override {
    if (is_empty()) return Solver::summary();
    const double waiting = mean_number(false);
    const double present = mean_number(true);
    return {.utilization = utilization(),
            .throughput = throughput(),
            .blocking_probability = blocking_probability(),
            .empty_probability = chain()->short_lines[0] / customers().offered(),
            .mean_number_in_system = present,
            .mean_number_waiting = waiting,
            .mean_waiting_time = waiting / throughput(),
            .mean_sojourn_time = present / throughput(),
            .delay_probability = delay_probability()};
  }

  [[nodiscard]] Count batch_size() const {
    const std::size_t least = queue_.timeout < infinity ? 1 : queue_.least;
    if (is_empty()) return constant_count(static_cast<double>(least));
    return tailed_count(
        [self = shared_from_this()] { return TailedWindow{{0, self->chain()->starts}}; },
        {static_cast<double>(least), static_cast<double>(queue_.most)});
  }

 private:
  /// With no arrivals, the times are those of somebody who would come.
  bool is_empty() const { return queue_.rate == 0; }

  const std::shared_ptr<const Departures>& chain() const {
    return chain_.get([&] { return std::make_shared<const Departures>(queue_); });
  }
  const Customers& customers() const {
    return customers_.get([&] { return Customers(*chain()); });
  }

  Count counted(bool with_served) const {
    return is_empty() ? constant_count(0)
                      : bulk::number(chain(), customers().offered(), with_served);
  }
  double mean_number(bool with_served) const {
    return waiting_.get([&] { return counted(false).mean(); }) +
           (with_served ? customers().in_service / customers().offered() : 0);
  }

  Time timed(bool with_service) const {
    if (!is_empty()) {
      return stay(chain(), customers(), with_service, [self = shared_from_this(), with_service] {
        return self->mean_number(with_service) / self->throughput();
      });
    }
    const double wait = queue_.least > 1 ? queue_.timeout : 0;
    if (wait == infinity) refuse("arrival_rate", "positive for a batch of min_batch to fill", 0);
    return with_service ? parameters_.service.of_batch(1) + wait : Deterministic(wait);
  }

  BulkMG1Parameters parameters_;
  BulkQueue queue_;
  Lazy<std::shared_ptr<const Departures>> chain_;
  Lazy<Customers> customers_;
  Lazy<double> waiting_;
};

}  // namespace

BulkMG1::BulkMG1(BulkMG1Parameters parameters)
    : Model(std::make_shared<const BulkSolver>(std::move(parameters))) {}

const BulkMG1Parameters& BulkMG1::parameters() const {
  return ModelAccess::solver<BulkSolver>(*this).parameters();
}

Count BulkMG1::batch_size() const {
  return steady(*this, [&] { return ModelAccess::solver<BulkSolver>(*this).batch_size(); });
}

}  // namespace qcore
