#include "models/waiting.hpp"

namespace qcore::detail {
namespace {

class InstantReturns final : public InvertedTime {
 public:
  InstantReturns(std::shared_ptr<const InvertedTime> wait, double instant)
      : wait_(std::move(wait)), instant_(instant) {}

  Wide moment(std::size_t order) const override { return wait_->moment(order); }
  double tail_index() const override { return wait_->tail_index(); }
  Support support() const override { return wait_->support(); }
  double typical_value() const override { return wait_->typical_value(); }
  Transform transform(Complex s) const override { return wait_->transform(s); }
  double atom() const override { return wait_->probability_anywhere(instant_, Side::lower); }
  Texture texture() const override { return wait_->texture(); }
  bool continues_left() const override { return wait_->continues_left(); }

 private:
  double probability_against(double x, Side side, double /*target*/) const override {
    return wait_->probability_anywhere(std::max(x, instant_), side);
  }

  std::shared_ptr<const InvertedTime> wait_;
  double instant_;
};

}  // namespace

std::shared_ptr<const InvertedTime> with_instant_returns(std::shared_ptr<const InvertedTime> wait,
                                                         double instant) {
  return std::make_shared<InstantReturns>(std::move(wait), instant);
}

}  // namespace qcore::detail
