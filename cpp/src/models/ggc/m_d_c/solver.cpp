// M/D/c. The wait follows Franx, "A simple solution for the M/D/c waiting time distribution".

#include "models/ggc/m_d_c/solver.hpp"

#include "models/common/sojourn_time.hpp"
#include "models/ggc/m_d_c/queue_length.hpp"
#include "numerics/numbers/lattice.hpp"

namespace qcore::detail::ggc {
namespace {

using SharedLength = std::shared_ptr<const ConstantServiceLength>;

Count line_of(const SharedLength& length) {
  return tailed_count([length] { return length->waiting(); }, {});
}

class FranxWait final : public TimeLaw {
 public:
  FranxWait(SharedLength length, double rate, double service)
      : length_(std::move(length)), line_(line_of(length_)), rate_(rate), service_(service) {}

  /// Those waiting are as many as arrive during a wait.
  Extended moment(std::size_t order) const override {
    if (order == 1) return length_->mean_waiting() / rate_;
    return length_->factorial_moment(order) / power(Extended(rate_), order);
  }

  double probability(double x, Side side) const override {
    return average(x, [&](double most) { return line().probability_anywhere(most, side); });
  }

  double density(double x) const override {
    return rate_ * average(x, [&](double most) { return line().mass(most); });
  }

  Transform transform(Complex s) const override {
    const Complex step = s / rate_;
    if (std::norm(1.0 - step) <= 1 + epsilon) {
      const Complex value = line().generating_function(1.0 - step);
      return {value, 1.0 - value};
    }
    // Outside the unit disk, Crommelin's quotient stands for the series.
    const StateWindow& present = present_.get([&] { return length_->present().window; });
    const Complex log_z = log1p(-step);
    const double servers = length_->servers();
    Complex idle = 0;
    for (std::size_t n = present.first; n < present.end(); ++n) {
      idle += present.at(n) *
              delay_transform(std::max(servers - static_cast<double>(n), 0.0) * log_z).complement;
    }
    const Complex value = idle / delay_transform(s * service_ + servers * log_z).complement;
    return {value, 1.0 - value};
  }

 private:
  const CountLaw& line() const { return Access::law<CountLaw>(line_); }

  /// Let k services be the first multiple above x. The wait is at most x if the line, with those
  /// who arrive in the time from x to k services, is shorter than k times the servers.
  template <class Function>
  double average(double x, const Function& of_longest_line) const {
    const Steps at = Lattice{service_, 4 * epsilon}.steps_in(x);
    const double places = (at.whole + 1) * length_->servers() - 1;
    return poisson_window(rate_ * std::max(service_ - at.rest, 0.0), vanishing)
        .expect([&](double arrivals) { return of_longest_line(places - arrivals); });
  }

  SharedLength length_;
  Count line_;
  double rate_;
  double service_;
  Lazy<StateWindow> present_;
};

class ConstantService final : public QueueSolver {
 public:
  explicit ConstantService(const Queue& queue)
      : QueueSolver(queue), length_(std::make_shared<const ConstantServiceLength>(queue)) {}

  Count number_in_system() const override {
    return tailed_count([length = length_] { return length->present(); }, {});
  }
  Count number_waiting() const override { return line_of(length_); }
  Time waiting_time() const override {
    return make<Time, FranxWait>(length_, queue().rate, queue().service->mean());
  }
  Time sojourn_time() const override {
    return shifted_wait(Access::share<TimeLaw>(waiting_time()), queue().service);
  }

 private:
  SharedLength length_;
};

}  // namespace

std::shared_ptr<const Solver> m_d_c(const Queue& queue) {
  return std::make_shared<const ConstantService>(queue);
}

}  // namespace qcore::detail::ggc
