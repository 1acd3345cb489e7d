// Das, "Calculation of some performance measures in M/M/1 queuing models with finite capacity using
// the method of order statistics", (2.7) to (2.15), for any count and any rank.

#include "variables/order_statistic.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/sequences.hpp"
#include "numerics/special.hpp"
#include "qcore/errors.hpp"

namespace qcore::detail {
namespace {

/// Values summed one by one for a moment. A heavy tail is extrapolated from there.
constexpr double heavy_tail_terms = 1 << 15;
/// What an inverted probability's own estimate leaves out.
constexpr double aliasing_error = 2e-12;

class OrderStatistic final : public CountLaw {
 public:
  OrderStatistic(std::shared_ptr<const CountLaw> parent, std::size_t rank, std::size_t size)
      : parent_(std::move(parent)),
        below_(static_cast<double>(rank)),
        above_(static_cast<double>(size - rank + 1)) {}

  Support support() const override { return parent_->support(); }
  double tail_index() const override { return parent_->tail_index() * above_; }

  /// At least `rank` draws are at most x: a binomial tail, or an incomplete beta function.
  double probability(double x, Side side) const override {
    ErrorReport report;
    const auto [lower, upper] = [&] {
      const ErrorCapture capture(report);
      return std::pair(parent_->probability_anywhere(x, Side::lower),
                       parent_->probability_anywhere(x, Side::upper));
    }();
    const auto shifted = [&, p = lower, q = upper](double shift) {
      const double less = std::clamp(p + shift, 0.0, 1.0);
      const double more = std::clamp(q - shift, 0.0, 1.0);
      return side == Side::lower ? at_least(below_, above_, less, more)
                                 : at_least(above_, below_, more, less);
    };
    report_error(report);
    if (report.error > 0 && report.tolerance >= inversion_tolerance && report.tolerance < 1) {
      const double error = report.error + aliasing_error;
      report_error(std::abs(shifted(error) - shifted(-error)) / 2, report.tolerance,
                   "so many draws magnify the absolute error of an inverted distribution");
    }
    return shifted(0);
  }

  double mass(double n) const override {
    const double lower = probability_anywhere(n, Side::lower);
    const double reach = lower < 0.5 ? lower : probability_anywhere(n - 1, Side::upper);
    const double difference = reach - (lower < 0.5 ? probability_anywhere(n - 1, Side::lower)
                                                   : probability_anywhere(n, Side::upper));
    return difference > 0.01 * reach || reach == 0 ? difference : mass_by_quadrature(n);
  }

  Wide moment(std::size_t order) const override { return moment_about(0, order); }

  Wide central_moment(std::size_t order) const override {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    // About the median first, since a mean of 40 - 1e-20 is not a double.
    const Table& known = table();
    return moment_about(known.median, order, moment_about(known.median, 1).value());
  }

 private:
  struct Table {
    double first;
    double median;
    Vector mass;
    bool complete;
  };

  /// I_p(a, b), with p + q = 1.
  static double at_least(double a, double b, double p, double q) {
    if (p == 0 || q == 0) return p == 0 ? 0 : 1;
    if (b == 1) return std::exp(a * (p < 0.5 ? std::log(p) : std::log1p(-q)));
    if (a == 1) return -std::expm1(b * (q < 0.5 ? std::log(q) : std::log1p(-p)));
    return beta_p(a, b, p, q);
  }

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

  const Table& table() const {
    return table_.get([&] {
      Table made{quantile(1e-300, Side::lower), quantile(0.5, Side::lower), {}, false};
      const double most = tail_index() < infinity ? std::max(heavy_tail_terms, 16 * made.median)
                                                  : static_cast<double>(max_table);
      if (tail_index() == infinity && quantile(1e-8, Side::upper) - made.first > most / 2) {
        throw NotImplementedError(
            "this order statistic ranges over too many values to sum its moments");
      }
      double spread = 0;
      for (double n = made.first; !made.complete && n < made.first + most; ++n) {
        made.mass.push_back(mass(n));
        if (n != made.median) spread += made.mass.back();
        if (made.mass.size() % 16 == 0 || n >= support().high) {
          made.complete = n > made.median - 1 &&
                          (n >= support().high ||
                           probability(n, Side::upper) * std::pow(n + 1, 4) <= 1e-18 * spread);
          check_interrupt();
        }
      }
      return made;
    });
  }

  /// E[(X - centre - offset)^order].
  Wide moment_about(double centre, std::size_t order, double offset = 0) const {
    if (static_cast<double>(order) >= tail_index()) return infinity;
    const Table& known = table();
    const auto weight = [&](double n) { return power(Wide(n - centre - offset), order); };
    Wide sum;
    double n = known.first;
    for (const double term : known.mass) sum += weight(n++) * term;
    if (!known.complete) return sum + extrapolated_tail(n - 1, weight(n - 0.5), order, sum);
    // Orders above the fourth reach further than the table.
    for (; order > 4 && n <= support().high; ++n) {
      if (!(weight(2 * n) * probability_anywhere(n - 1, Side::upper) > 1e-17 * sum)) break;
      sum += weight(n) * mass(n);
      check_interrupt();
    }
    return sum;
  }

  /// The moment's part above n, as if the tail kept the power law that it has there.
  Wide extrapolated_tail(double n, Wide weight, std::size_t order, Wide head) const {
    const double tail = probability(n, Side::upper);
    if (tail == 0) return 0;
    const auto estimate = [&](double from) {
      const double index = std::log(probability(from, Side::upper) / tail) /
                           std::log((n + 0.5) / (std::floor(from) + 0.5));
      return weight * (tail * index / std::max(index - static_cast<double>(order), 1e-3));
    };
    const Wide near = estimate(0.9 * n);
    const double error = (4 * abs(near - estimate(0.5 * n)) / abs(head + near)).value();
    report_error(error, recursion_tolerance,
                 "this relative error arises in extrapolating the order statistic's heavy tail");
    return near;
  }

  std::shared_ptr<const CountLaw> parent_;
  double below_;  ///< draws at or below this one
  double above_;  ///< draws at or above it
  Lazy<Table> table_;
};

}  // namespace

Count order_statistic_of(std::shared_ptr<const CountLaw> parent, std::size_t rank,
                         std::size_t size) {
  return make<Count, OrderStatistic>(std::move(parent), rank, size);
}

}  // namespace qcore::detail
