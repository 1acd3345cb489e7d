// While all c servers are busy, they finish as one that is c times as fast. So a customer who has
// to wait at all waits as in that single-server queue (Davis, "Waiting-time distribution of a
// multi-server, priority queuing system").

#include "models/common/sojourn_time.hpp"
#include "models/common/solver.hpp"
#include "models/common/stability.hpp"
#include "models/priority/class_solver.hpp"
#include "models/priority/class_time.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/erlang.hpp"
#include "qcore/errors.hpp"
#include "variables/class_number.hpp"
#include "variables/geometric_tail.hpp"
#include "variables/mixed_time.hpp"

namespace qcore::detail {
namespace {

class ManyServersClass final : public Solver {
 public:
  ManyServersClass(std::shared_ptr<const PriorityMMcParameters> parameters, std::size_t index)
      : Solver(parameters->on_unstable),
        parameters_(std::move(parameters)),
        index_(index),
        rate_(parameters_->arrival_rates[index]),
        higher_(sum(first(parameters_->arrival_rates, index))),
        servers_(parameters_->servers.value()),
        full_rate_(servers_ * parameters_->service_rate) {}

  double load() const override { return rate_ / parameters_->service_rate; }
  bool is_stable() const override { return slack() > rounding_margin; }
  std::string stability_condition() const override {
    return "class " + std::to_string(index_) + " needs a load below the " + load_text(servers_) +
           " servers together with the classes above it, where it has " +
           load_text((1 - slack()) * servers_);
  }

  double blocking_probability() const override { return 0; }
  double throughput() const override { return rate_; }
  double utilization() const override { return rate_ / full_rate_; }
  double delay_probability() const override {
    return erlang_c(servers_, sum(parameters_->arrival_rates) / parameters_->service_rate);
  }

  Time waiting_time() const override {
    return unless_delayed(Deterministic(0), Access::wrap<Time>(delay()));
  }
  Time sojourn_time() const override {
    const Exponential service({.rate = parameters_->service_rate});
    return unless_delayed(service, detail::sojourn_time(delay(), Access::share<InputLaw>(service)));
  }
  Count number_waiting() const override {
    return arrivals_during(waiting_time(), rate_, delay()->regularity());
  }
  Count number_in_system() const override {
    if (servers_ == 1) return arrivals_during(sojourn_time(), rate_, delay()->regularity());
    const auto refusal = []() -> TailedWindow {
      throw NotImplementedError(
          "with several servers one class's number in the system has only its mean; ask for "
          "number_waiting(), or use simulate");
    };
    return tailed_count(refusal, {}, rate_ * sojourn_time().mean());
  }

  Summary summary() const override {
    const double wait = waiting_time().mean();
    const double sojourn = wait + 1 / parameters_->service_rate;
    return {.utilization = utilization(),
            .throughput = rate_,
            .blocking_probability = 0,
            .mean_number_in_system = rate_ * sojourn,
            .mean_number_waiting = rate_ * wait,
            .mean_waiting_time = wait,
            .mean_sojourn_time = sojourn,
            .delay_probability = delay_probability()};
  }

 private:
  double slack() const {
    return std::fma(servers_, parameters_->service_rate, -(higher_ + rate_)) / full_rate_;
  }

  /// The wait of one who is delayed. The fast server is then never idle, as if lower classes took
  /// all its slack.
  std::shared_ptr<const InvertedTime> delay() const {
    const auto service = Access::share<InputLaw>(Exponential({.rate = full_rate_}));
    return class_wait(
        {{higher_, service}, {rate_, service}, {slack() * full_rate_, service}, slack(), 0});
  }

  Time unless_delayed(const Time& at_once, const Time& delayed) const {
    const double share = delay_probability();
    if (share == 0 || share == 1) return share == 0 ? at_once : delayed;
    return mixed_time({{at_once, 1 - share}, {delayed, share}});
  }

  std::shared_ptr<const PriorityMMcParameters> parameters_;
  std::size_t index_;
  double rate_;
  double higher_;
  double servers_;
  double full_rate_;
};

}  // namespace

std::vector<Model> class_models(const std::shared_ptr<const PriorityMMcParameters>& parameters) {
  std::vector<Model> models;
  models.reserve(parameters->arrival_rates.size());
  for (std::size_t k = 0; k < parameters->arrival_rates.size(); ++k) {
    models.push_back(
        ModelAccess::wrap<Model>(std::make_shared<const ManyServersClass>(parameters, k)));
  }
  return models;
}

}  // namespace qcore::detail
