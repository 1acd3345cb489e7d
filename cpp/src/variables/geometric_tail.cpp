#include "variables/geometric_tail.hpp"

#include <cmath>

#include "variables/count_table.hpp"

namespace qcore::detail {
namespace {

class TailedCount final : public CountLaw {
 public:
  TailedCount(std::function<TailedWindow()> weights, Support support, std::optional<double> mean)
      : weights_(std::move(weights)), support_(support), mean_(mean) {}

  Support support() const override { return support_; }

  Extended moment(std::size_t order) const override {
    return order == 1 && mean_ ? *mean_ : moment_about(0, 0, order);
  }

  Extended central_moment(std::size_t order) const override {
    // The mean is held in two parts, since one of 50 - 1e-20 is not a double.
    const double centre = std::round(moment(1).value());
    return moment_about(centre, moment_about(centre, 0, 1).value(), order);
  }

  double mass(double n) const override {
    const Solved& law = solved();
    if (n <= law.last()) return n < law.first ? 0 : law.table.mass(n - law.first);
    return law.past(n - 1) * law.complement;
  }

  double probability(double x, Side side) const override {
    const Solved& law = solved();
    const double n = std::floor(x);
    if (n < law.first) return side == Side::lower ? 0 : 1;
    if (n <= law.last()) return law.table.probability(n - law.first, side);
    if (side == Side::upper) return law.past(n);
    return law.table.probability(law.last() - law.first, side) -
           law.table.beyond() * std::expm1((n - law.last()) * law.log_ratio());
  }

  Complex generating_function(Complex z) const override {
    const Solved& law = solved();
    const Complex tail = law.table.beyond() * law.complement * power(z, law.table.size()) /
                         (law.complement + law.ratio * (1.0 - z));
    return power(z, static_cast<std::size_t>(law.first)) *
           (law.table.generating_function(z) + tail);
  }

 private:
  struct Solved {
    double first;
    CountTable table;
    double ratio;
    double complement;
    double dropped;  ///< about the probability that lay beyond an end of the window

    [[nodiscard]] double last() const { return first + static_cast<double>(table.size()) - 1; }
    [[nodiscard]] double log_ratio() const {
      return ratio < 0.5 ? std::log(ratio) : std::log1p(-complement);
    }
    /// P(N > n), from the last count of the table on.
    [[nodiscard]] double past(double n) const {
      return table.beyond() * (n == last() ? 1 : std::exp((n - last()) * log_ratio()));
    }
  };

  const Solved& solved() const {
    return solved_.get([&] {
      TailedWindow made = weights_();
      const double beyond = made.beyond();
      // A geometric tail that falls to 1e-19 within the window has a 44th of its length as its
      // mean. A power of the distance weighs it up to four times as much.
      const double dropped = made.floor * (1 + static_cast<double>(made.window.mass.size()) / 10);
      report_truncation(dropped);
      return Solved{static_cast<double>(made.window.first),
                    CountTable(std::move(made.window.mass), beyond), made.ratio, made.complement,
                    dropped};
    });
  }

  /// E[(N - centre - offset)^order].
  Extended moment_about(double centre, double offset, std::size_t order) const {
    const Solved& law = solved();
    const Extended table = law.table.moment_about(centre - law.first, offset, order);
    if (law.dropped > 0 && law.last() < support_.high) {
      const Extended missed = law.dropped * power(Extended(law.last() + 1 - centre), order);
      report_relative_error(
          (missed / std::max(abs(table), Extended(1))).value(), inversion_tolerance,
          "so high a moment depends on probabilities that are too small to be followed");
    }
    if (law.table.beyond() == 0) return table;
    // Past the table N = last + 1 + J. The geometric J is 0, or else 1 + J again.
    std::vector<Extended> geometric{1};
    const auto known = [&](std::size_t k) { return term_at(geometric, k); };
    for (std::size_t k = 1; k <= order; ++k) {
      geometric.push_back(shifted_moment(known, 1, k).value * (law.ratio / law.complement));
    }
    const double start = law.last() + 1 - centre - offset;
    return table + shifted_moment(known, start, order).value * law.table.beyond();
  }

  std::function<TailedWindow()> weights_;
  Support support_;
  std::optional<double> mean_;
  Lazy<Solved> solved_;
};

}  // namespace

Count tailed_count(std::function<TailedWindow()> weights, Support support,
                   std::optional<double> mean) {
  return make<Count, TailedCount>(std::move(weights), support, mean);
}

}  // namespace qcore::detail
