// The wait under vacations of no length, from that under the short ones that stand for them.

#include "models/mg1/waiting/waiting.hpp"
#include "numerics/inversion/regularity.hpp"

namespace qcore::detail {
namespace {

class InstantReturns final : public InvertedTime {
 public:
  InstantReturns(std::shared_ptr<const InvertedTime> wait, const MG1Parameters& parameters)
      : wait_(std::move(wait)),
        model_(parameters),
        queue_(queue_of(model_.parameters())),
        instant_(1e15 * queue_.vacation->mean()) {}

  Extended moment(std::size_t order) const override { return wait_->moment(order); }
  double tail_index() const override { return wait_->tail_index(); }
  Support support() const override { return wait_->support(); }
  double typical_value() const override { return wait_->typical_value(); }
  Transform transform(Complex s) const override { return wait_->transform(s); }
  Regularity regularity() const override { return wait_->regularity(); }
  bool continues_left() const override { return wait_->continues_left(); }

  double atom() const override {
    return atom_.get([&] {
      const bool free_services = queue_.service->probability_anywhere(0, Side::lower) > 0;
      if (free_services || model_.parameters().arrival_rate == 0) {
        return wait_->probability_anywhere(instant_, Side::lower);
      }
      // Only the first of a batch that finds the system empty, and meets the threshold by itself.
      const double enough = queue_.batch->probability_anywhere(
          static_cast<double>(queue_.threshold - 1), Side::upper);
      if (enough == 0) return 0.0;
      return queue_.rate * model_.number_in_system().pmf(0) * enough / model_.throughput();
    });
  }

 private:
  /// The stand-in's transform is a difference, even with no atom.
  bool remainder_is_direct() const override { return false; }
  double probability_against(double x, Side side, double /*target*/) const override {
    if (x == 0) return side == Side::lower ? atom() : 1 - atom();
    return wait_->probability_anywhere(std::max(x, instant_), side);
  }

  std::shared_ptr<const InvertedTime> wait_;
  MG1 model_;
  Queue queue_;
  double instant_;  ///< halfway, in the logarithm, between the stand-in and every other time
  Lazy<double> atom_;
};

}  // namespace

std::shared_ptr<const InvertedTime> with_instant_returns(std::shared_ptr<const InvertedTime> wait,
                                                         const MG1Parameters& parameters) {
  return std::make_shared<InstantReturns>(std::move(wait), parameters);
}

}  // namespace qcore::detail
