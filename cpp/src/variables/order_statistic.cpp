// Das, "Calculation of some performance measures in M/M/1 queuing models with finite capacity using
// the method of order statistics", (2.7) to (2.15), for any count and any rank.

#include "variables/order_statistic.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/special/logarithms.hpp"
#include "numerics/special/special.hpp"
#include "variables/log_scale.hpp"
#include "variables/summed_moment.hpp"

namespace qcore::detail {
namespace {

/// What an inverted probability's own estimate leaves out.
constexpr double aliasing_error = 2e-12;

/// I_p(a, b), with p + q = 1.
double at_least(double a, double b, double p, double q) {
  if (p == 0 || q == 0) return p == 0 ? 0 : 1;
  if (b == 1) return std::exp(a * (p < 0.5 ? std::log(p) : std::log1p(-q)));
  if (a == 1) return -std::expm1(b * (q < 0.5 ? std::log(q) : std::log1p(-p)));
  return beta_p(a, b, p, q);
}

class OrderStatistic final : public CountLaw {
 public:
  OrderStatistic(std::shared_ptr<const CountLaw> parent, std::size_t rank, std::size_t size)
      : parent_(std::move(parent)),
        below_(static_cast<double>(rank)),
        above_(static_cast<double>(size - rank + 1)) {}

  Support support() const override { return parent_->support(); }
  double tail_index() const override { return parent_->tail_index() * above_; }

  double probability(double x, Side side) const override {
    return ranked_probability(*parent_, {below_, above_}, x, side);
  }

  double mass(double n) const override {
    const double lower = probability_anywhere(n, Side::lower);
    const double reach = lower < 0.5 ? lower : probability_anywhere(n - 1, Side::upper);
    const double difference = reach - (lower < 0.5 ? probability_anywhere(n - 1, Side::lower)
                                                   : probability_anywhere(n, Side::upper));
    return difference > 0.01 * reach || reach == 0 ? difference : mass_by_quadrature(n);
  }

  /// Where it underflows, the binomial tail is its first term, if the parent's tail is tiny or all
  /// the draws must lie in it.
  double log_probability(double x, Side side) const override {
    if (!(probability(x, side) < least_plain)) return CountLaw::log_probability(x, side);
    const auto [within, others] =
        side == Side::lower ? std::pair(below_, above_ - 1) : std::pair(above_, below_ - 1);
    const double tail = parent_->probability_anywhere(x, side);
    if (others * tail > epsilon) return CountLaw::log_probability(x, side);
    const double log_tail = tail > 0.5
                                ? std::log1p(-parent_->probability_anywhere(x, opposite(side)))
                                : log_probability_anywhere(*parent_, x, side);
    return log_choose(within + others, within) + within * log_tail;
  }

  double log_mass(double n) const override {
    if (!(mass(n) < least_plain)) return CountLaw::log_mass(n);
    const bool lower = probability_anywhere(n, Side::lower) < 0.5;
    const Side side = lower ? Side::lower : Side::upper;
    const double with = log_probability_anywhere(*this, lower ? n : n - 1, side);
    const double without = log_probability_anywhere(*this, lower ? n - 1 : n, side);
    return with > without ? with + log_complement(without - with) : -infinity;
  }

  Extended moment(std::size_t order) const override {
    return moments_.get(order, [&] { return moment_about({0, 0, order}); });
  }

  Extended central_moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    return central_moments_.get(order, [&] {
      // The mean is held in two parts, since one of 40 - 1e-20 is not a double.
      const double offset = offset_.get([&] { return moment_about({median(), 0, 1}).value(); });
      return moment_about({median(), offset, order});
    });
  }

 private:
  /// Where a difference would cancel, the beta density is nearly flat across the parent's step.
  double mass_by_quadrature(double n) const {
    const double step = parent_->mass(n);
    if (!(step > 0)) return 0;
    const double lower = parent_->probability_anywhere(n - 1, Side::lower);
    const double upper = parent_->probability_anywhere(n, Side::upper);
    const double spread = std::sqrt(0.15);  // Gauss-Legendre with three nodes
    const auto at = [&](double u) {
      return beta_density(below_, above_, lower + u * step, upper + (1 - u) * step);
    };
    return step * (5 * at(0.5 - spread) + 8 * at(0.5) + 5 * at(0.5 + spread)) / 18;
  }

  double median() const {
    return median_.get([&] { return quantile(0.5, Side::lower); });
  }

  Extended moment_about(const Power& weight) const {
    if (static_cast<double>(weight.order) >= tail_index()) return infinity;
    // Far out, one draw alone lifts the maximum: its tail is the parent's times the size.
    const TailGuide guide{above_ == 1 ? parent_.get() : nullptr, below_};
    return summed_moment(*this, median(), weight, guide);
  }

  std::shared_ptr<const CountLaw> parent_;
  double below_;  ///< draws at or below this one
  double above_;  ///< draws at or above it
  Lazy<double> median_;
  Lazy<double> offset_;  ///< of the mean from the median
  Cache<std::size_t, Extended> moments_;
  Cache<std::size_t, Extended> central_moments_;
};

}  // namespace

/// At least `rank` draws are at most x: a binomial tail, or an incomplete beta function.
double ranked_probability(const Law& parent, Rank rank, double x, Side side, double tolerance) {
  double upper = 0;
  const Probability lower = Probability::of([&] {
    upper = parent.probability_anywhere(x, Side::upper);
    return upper < 0.5 ? 1 - upper : parent.probability_anywhere(x, Side::lower);
  });
  const auto shifted = [&, p = lower.value, q = upper](double shift) {
    const double less = std::clamp(p + shift, 0.0, 1.0);
    const double more = std::clamp(q - shift, 0.0, 1.0);
    return side == Side::lower ? at_least(rank.below, rank.above, less, more)
                               : at_least(rank.above, rank.below, more, less);
  };
  const ErrorReport& report = lower.report;
  report_error(has_absolute_error(report) ? ErrorReport{.truncation = report.truncation} : report);
  if (lower.absolute_error > 0) {
    const double error =
        lower.absolute_error +
        (has_absolute_error(report) ? aliasing_error * std::min(2 * upper, 1.0) : 0);
    const char* const magnified = "so many draws magnify the absolute error of a probability";
    report_absolute_error(std::abs(shifted(error) - shifted(-error)) / 2,
                          std::max(lower.tolerance(), tolerance),
                          report.error > report.tolerance ? report.cause : magnified);
  }
  return shifted(0);
}

Count order_statistic_of(std::shared_ptr<const CountLaw> parent, std::size_t rank,
                         std::size_t size) {
  return make<Count, OrderStatistic>(std::move(parent), rank, size);
}

}  // namespace qcore::detail
