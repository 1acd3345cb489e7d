#pragma once

#include "distributions/counts/residual_time.hpp"
#include "models/mg1/steady/cycle.hpp"
#include "models/mg1/waiting/switched_off.hpp"
#include "models/mg1/waiting/threshold_delay.hpp"
#include "variables/inverted_time.hpp"

namespace qcore::detail {

/// The wait of an accepted customer under exhaustive service: the rest of the service or vacation
/// that it arrives in, any further vacations or the setup, and the services of those ahead.
class WaitingTime : public InvertedTime {
 public:
  /// The customers who are counted, by what the server is doing as they arrive. With no buffer,
  /// those who find it serving go with the idle time that began their visit.
  enum class Arriving { any_time, at_work, on_vacation };

  explicit WaitingTime(Queue queue, Arriving arriving = Arriving::any_time)
      : queue_(std::move(queue)), arriving_(arriving) {}

  Extended moment(std::size_t order) const override;
  Extended moment_among(std::size_t order, std::size_t highest) const override;
  double tail_index() const override;
  Support support() const override;
  Transform transform(Complex s) const override;
  double typical_value() const override;
  double tail_guess(double p) const override;
  double quantile(double p, Side side) const override;
  std::shared_ptr<const TimeSampler> sampler() const override;
  double atom() const override;
  Regularity regularity() const override;
  bool continues_left() const override { return true; }
  Transform beyond_atom(Complex s) const override;
  Parts parts() const override;
  Complex log_transform(Complex s) const override;
  double highest_power(double size) const override;

 protected:
  [[nodiscard]] const Queue& queue() const { return queue_; }

 private:
  /// One cycle, scaled to one accepted customer.
  struct Weights {
    Idle idle;
    double slack;      ///< 1 - load
    double instant;    ///< P(S = 0)
    double unit = 0;   ///< the weight of the idle period
    Vector starts{};   ///< with a finite buffer: of the services that start with n + 1 customers
    double ahead = 0;  ///< the mean of n + 1 under those weights
    std::size_t least = 0;        ///< the first n that has a weight
    std::size_t usual_least = 0;  ///< the first before which the weights are negligible in all
    Vector places{};    ///< P(X > l), for the places l in a batch that the buffer has room for
    double second = 0;  ///< the chance of waiting for exactly one whole service, if that is rough
    double residual =
        0;              ///< the weight of a term that is the rest of one service, if that is rough
    double away = 0;    ///< with no buffer: the share of the idle time that vacations take
    Vector absences{};  ///< with a finite buffer: vacations or setups that start with n customers
    double cold = 0;    ///< the chance of waiting for exactly one whole setup
    std::unique_ptr<SwitchedOff> off{};
    std::unique_ptr<ResidualTime> service{};
    std::unique_ptr<ResidualTime> vacation{};
    std::unique_ptr<ThresholdDelay> delay{};
  };

  [[nodiscard]] const Weights& weights() const;
  [[nodiscard]] Transform unbounded_transform(Complex s, Transform absence) const;
  [[nodiscard]] Transform setup_transform(Complex s, Transform service, Transform setup,
                                          Transform queued) const;
  [[nodiscard]] Complex switched_off(const SwitchedOff::Sum& sum, Complex setup) const;
  [[nodiscard]] bool has_rough_setup() const;
  [[nodiscard]] Transform bounded_transform(Complex s) const;
  [[nodiscard]] Complex bounded_log_transform(Complex s) const;
  [[nodiscard]] Series unbounded_series(std::size_t order) const;
  [[nodiscard]] Series bounded_series(std::size_t order) const;
  template <class Number, class Point>
  [[nodiscard]] Number during_services(Point point, const Number& service, std::size_t least) const;
  template <class Number, class Point>
  [[nodiscard]] Number during_absences(Point point, const Number& service) const;
  [[nodiscard]] Complex during_either(Complex s, Complex service) const;
  [[nodiscard]] std::size_t least_ahead(Complex s) const;
  template <class Number, class Point>
  [[nodiscard]] std::vector<Number> fitting(const ResidualTime& period, std::size_t room,
                                            Point point) const;
  [[nodiscard]] Transform later_places(Transform service) const;

  Transform remainder(Complex s) const override;
  bool remainder_is_direct() const override { return true; }
  double known_probability(double x, Side side) const override;
  double known_density(double x) const override;

  Queue queue_;
  Arriving arriving_;
  Lazy<Weights> weights_;
  Lazy<double> delayed_;  ///< with a finite buffer: the share who do not find the server ready
  Cache<const ResidualTime*, std::size_t> reaches_;
  SeriesMoments moments_;
};

}  // namespace qcore::detail
