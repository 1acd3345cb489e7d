#include "variables/mixed_time.hpp"

#include <algorithm>

#include "numerics/inversion/regularity.hpp"
#include "variables/law.hpp"

namespace qcore::detail {
namespace {

class MixedTime final : public TimeLaw {
 public:
  explicit MixedTime(std::vector<WeightedTime> parts) : parts_(std::move(parts)) {
    for (const WeightedTime& part : parts_) {
      const auto& law = Access::law<TimeLaw>(part.time);
      support_ = {std::min(support_.low, law.support().low),
                  std::max(support_.high, law.support().high)};
      tail_index_ = std::min(tail_index_, law.tail_index());
    }
  }

  Support support() const override { return support_; }
  double tail_index() const override { return tail_index_; }

  Extended moment(std::size_t order) const override {
    return average<Extended>([&](const TimeLaw& law) { return law.moment(order); });
  }
  double probability(double x, Side side) const override {
    return average<double>([&](const TimeLaw& law) { return law.probability_anywhere(x, side); });
  }
  double density(double x) const override {
    return average<double>([&](const TimeLaw& law) { return law.density_anywhere(x); });
  }
  Regularity regularity() const override {
    Regularity all{.cost = 0};
    for (const WeightedTime& part : parts_) all.merge(Access::law<TimeLaw>(part.time).regularity());
    return all;
  }
  double typical_value() const override {
    return average<double>([](const TimeLaw& law) { return law.typical_value(); });
  }

  Transform transform(Complex s) const override {
    return {average<Complex>([&](const TimeLaw& law) { return law.transform(s).value; }),
            average<Complex>([&](const TimeLaw& law) { return law.transform(s).complement; })};
  }

 private:
  template <class Value, class Read>
  Value average(const Read& read) const {
    Value total{};
    for (const auto& [time, weight] : parts_) total += weight * read(Access::law<TimeLaw>(time));
    return total;
  }

  /// That of an inverted time, whose last digits are noise.
  double quantile_resolution() const override { return 1e-12; }

  std::vector<WeightedTime> parts_;
  Support support_{infinity, 0};
  double tail_index_ = infinity;
};

}  // namespace

Time mixed_time(std::vector<WeightedTime> parts) {
  return parts.size() == 1 ? parts[0].time : make<Time, MixedTime>(std::move(parts));
}

}  // namespace qcore::detail
