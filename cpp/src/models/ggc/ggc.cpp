#include "qcore/ggc.hpp"

#include "distributions/rounded_time.hpp"
#include "models/ggc/methods.hpp"

namespace qcore {

using namespace detail;

namespace {

/// Keeps the parameters, and passes each question to the solver of the method that suits them.
class GGcSolver final : public ggc::QueueSolver {
 public:
  explicit GGcSolver(GGcParameters parameters)
      : QueueSolver(ggc::Queue(parameters)),
        parameters_(std::move(parameters)),
        method_(ggc::method_for(queue())) {}

  [[nodiscard]] const GGcParameters& parameters() const { return parameters_; }

  Model with_arrival_rate(double rate) const override {
    GGcParameters scaled = parameters_;
    const auto& given = parameters_.arrivals.value();
    const double factor = rate / queue().rate;
    scaled.arrivals = rate;
    if (const auto* gaps = std::get_if<Distribution>(&given)) scaled.arrivals = *gaps / factor;
    if (const auto* process = std::get_if<MAP>(&given)) scaled.arrivals = process->scaled(factor);
    return GGc(std::move(scaled));
  }
  double blocking_probability() const override { return chosen().blocking_probability(); }
  double throughput() const override { return chosen().throughput(); }
  double utilization() const override { return chosen().utilization(); }
  Count number_in_system() const override { return chosen().number_in_system(); }
  Count number_waiting() const override { return chosen().number_waiting(); }
  Time waiting_time() const override { return rounded(&Solver::waiting_time); }
  Time sojourn_time() const override {
    return queue().capacity == queue().servers ? rounded_time(queue().service)
                                               : rounded(&Solver::sojourn_time);
  }
  double delay_probability() const override { return chosen().delay_probability(); }
  double service_level(double within) const override { return chosen().service_level(within); }
  Summary summary() const override { return chosen().summary(); }

 private:
  const Solver& chosen() const {
    return *chosen_.get([&] { return method_(queue()); });
  }

  /// A result with its atoms and jumps on the service's lattice.
  Time rounded(Time (Solver::*result)() const) const {
    Time given = (chosen().*result)();
    if (ggc::rounds_its_times(method_)) return given;
    const auto again = [result, given, own = queue()](const InputLaws& laws) {
      ggc::Queue moved = own;
      moved.service = laws[0];
      // Without its noise, the service may have a load of 1, or no longer outlast any gap.
      if (!moved.is_stable()) return given;
      return ((*ggc::method_for(moved)(moved)).*result)();
    };
    return rounded_time(std::move(given), {queue().service}, again);
  }

  GGcParameters parameters_;
  ggc::Method method_;
  Lazy<std::shared_ptr<const Solver>> chosen_;
};

}  // namespace

GGc::GGc(GGcParameters parameters)
    : Model(std::make_shared<const GGcSolver>(std::move(parameters))) {}

const GGcParameters& GGc::parameters() const {
  return ModelAccess::solver<GGcSolver>(*this).parameters();
}

}  // namespace qcore
