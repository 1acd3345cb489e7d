// Summation by parts: with m the median, E[w(N)] is w(m), plus the rises of w above m weighted by
// the upper tail, less those below m weighted by the lower tail. Each side is summed outwards, in
// blocks that double.

#include "variables/summed_moment.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "numerics/sequences/smooth_sum.hpp"

namespace qcore::detail {
namespace {

constexpr double first_block = 16;
/// Up to this far from the median values are cheap, and a tail is followed until it is negligible.
constexpr double near = 1024;
/// Further out, this share of the sum may be left out.
constexpr double least_share = 1e-13;
/// A power tail costs the square of its length to tabulate, and is extrapolated from here.
constexpr double longest_power_tail = 1 << 15;

/// The sum over one side of the median, as far as it has gone.
class SideSum {
 public:
  SideSum(const CountLaw& law, double median, const Power& weight, Side side)
      : law_(law), median_(median), weight_(weight), side_(side) {
    look_ahead();
  }

  [[nodiscard]] const PartialSum& sum() const { return sum_; }
  [[nodiscard]] double median() const { return median_; }
  [[nodiscard]] const Power& weight() const { return weight_; }
  [[nodiscard]] double distance() const { return distance_; }
  /// The probability that lies further out, and its error if it came from inversion.
  [[nodiscard]] Estimate tail() const { return tail_; }

  /// A bound on the next block, and so about all that is left of a tail that is not very heavy.
  [[nodiscard]] Extended left() const { return tail_.value * swing(); }
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] bool is_lost_in_noise() const {
    // A tail that stops falling, far within its promised error, is noise too.
    const bool has_stalled = tail_.error > 0 && tail_.value > last_tail_ / 2;
    return tail_.value <= (has_stalled ? std::max(tolerance_ / 100, tail_.error) : tail_.error);
  }
  [[nodiscard]] bool is_far_in_a_power_tail() const {
    return law_.tail_index() < infinity && distance_ >= std::max(longest_power_tail, 16 * median_);
  }

  /// `scale` is the size of the rest of the moment.
  void add_block(Extended scale) {
    const Extended noise = tail_.error * swing();
    const Terms terms = [&](std::span<const double> steps) {
      std::vector<Extended> values;
      for (const double step : steps) {
        values.push_back(weight_.rise(place(step)) * law_.probability_anywhere(place(step), side_));
      }
      return values;
    };
    const Extended allowed = noise + least_share * (scale + abs(sum_.value));
    const PartialSum block = smooth_sum(terms, distance_, length(), allowed);
    sum_ += block;
    blocks_.push_back(block.value);
    distance_ += length();
    look_ahead();
  }

  /// The rest, if the blocks go on shrinking by the ratio that a power tail gives them in the end.
  [[nodiscard]] PartialSum extrapolated() const {
    const double ratio = std::exp2(static_cast<double>(weight_.order) - law_.tail_index());
    const double odds = ratio / (1 - ratio);
    const Extended last = blocks_.back();
    const Extended drift = abs(last - ratio * blocks_[blocks_.size() - 2]);
    return {last * odds, 2 * drift * (1 + odds) * std::max(odds, 1.0)};
  }

 private:
  [[nodiscard]] double length() const { return std::max(distance_, first_block); }

  [[nodiscard]] double place(double step) const {
    return side_ == Side::upper ? median_ + step : median_ - 1 - step;
  }

  /// At least the change of the weight over the next block.
  [[nodiscard]] Extended swing() const {
    const double far = place(distance_ + length());
    return length() * std::max(abs(weight_.rise(far)), abs(weight_.rise(place(distance_))));
  }

  void look_ahead() {
    const Probability tail =
        Probability::of([&] { return law_.probability_anywhere(place(distance_), side_); });
    last_tail_ = distance_ > 0 ? tail_.value : infinity;
    tail_ = {tail.value, tail.absolute_error};
    if (tail_.error > 0) tolerance_ = tail.tolerance();
  }

  const CountLaw& law_;
  double median_;
  Power weight_;
  Side side_;
  double distance_ = 0;
  Estimate tail_;
  double last_tail_ = infinity;  ///< a block earlier
  double tolerance_ = recursion_tolerance;
  PartialSum sum_;
  std::vector<Extended> blocks_;
};

bool is_spent(const SideSum& side, Extended scale) {
  const double share = side.distance() < near ? negligible : least_share;
  return side.is_lost_in_noise() || !(side.left() > share * (scale + abs(side.sum().value)));
}

SideSum lower_side(const CountLaw& law, double median, const Power& weight) {
  const Extended scale = abs(weight.at(median));
  SideSum lower(law, median, weight, Side::lower);
  while (!is_spent(lower, scale)) lower.add_block(scale);
  return lower;
}

/// What the upper side lacks past `distance`, from what the guide's own sum lacks of its moment.
PartialSum guided_rest(const TailGuide& guide, double median, const Power& weight,
                       double distance) {
  const CountLaw& law = *guide.law;
  const auto [whole, size] = shifted_moment([&](std::size_t k) { return law.moment(k); },
                                            -(weight.centre + weight.offset), weight.order);
  const SideSum lower = lower_side(law, median, weight);
  SideSum upper(law, median, weight, Side::upper);
  while (upper.distance() < distance) upper.add_block(0);
  const Extended rest = whole - (weight.at(median) - lower.sum().value + upper.sum().value);
  const Extended rounding = 16 * epsilon * size + upper.sum().error + lower.sum().error;
  const double overlap = guide.factor * upper.tail().value / 2;
  return {guide.factor * rest, guide.factor * (rounding + overlap * abs(rest))};
}

/// Takes `upper` as far as is worth while, and returns the best estimate of its whole sum.
PartialSum complete(SideSum& upper, const TailGuide& guide, Extended scale) {
  PartialSum best{0, infinity};
  const auto consider = [&](PartialSum rest) {
    rest += upper.sum();
    if (rest.error < best.error) best = rest;
  };
  while (!is_spent(upper, scale)) {
    upper.add_block(scale);
    if (upper.distance() < near) continue;
    if (guide.law != nullptr && upper.weight().order <= 4 && upper.tail().value < 1e-3) {
      consider(guided_rest(guide, upper.median(), upper.weight(), upper.distance()));
      if (best.error < recursion_tolerance / 10 * (scale + abs(best.value))) return best;
    }
    if (upper.is_far_in_a_power_tail()) {
      consider(upper.extrapolated());
      return best;
    }
  }
  consider({0, upper.left()});
  return best;
}

}  // namespace

Extended Power::rise(double n) const {
  const double x = n - centre - offset;
  if (order == 1) return 1;
  if (std::abs(x) < 2) return at(n + 1) - at(n);
  return at(n) * std::expm1(static_cast<double>(order) * std::log1p(1 / x));
}

Extended summed_moment(const CountLaw& law, double median, const Power& weight,
                       const TailGuide& guide) {
  if (median == infinity) return infinity;
  const SideSum lower = lower_side(law, median, weight);
  const Extended scale = abs(weight.at(median)) + abs(lower.sum().value);
  SideSum upper(law, median, weight, Side::upper);
  const PartialSum above = complete(upper, guide, scale);
  const Extended error = lower.sum().error + lower.left() + above.error;
  const Extended size = scale + abs(above.value);
  if (!error.is_zero() && std::isfinite(size.value())) {
    report_relative_error((error / size).value(), upper.tolerance(),
                          "it arises in summing the order statistic's long tail");
  }
  return weight.at(median) - lower.sum().value + above.value;
}

}  // namespace qcore::detail
