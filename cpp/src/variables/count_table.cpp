#include "variables/count_table.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"

namespace qcore::detail {
namespace {

class ConstantCount final : public CountLaw {
 public:
  explicit ConstantCount(double value) : value_(value) {}

  Extended moment(std::size_t order) const override { return power(Extended(value_), order); }
  Extended central_moment(std::size_t /*order*/) const override { return 0; }
  Support support() const override { return {value_, value_}; }
  double mass(double /*n*/) const override { return 1; }
  double probability(double /*x*/, Side side) const override { return side == Side::lower ? 1 : 0; }

 private:
  double value_;
};

/// How far the mean lies past the longest table. Its own digits do not matter here.
double mean_past_tables(const CountLaw& law) {
  ErrorReport dropped;
  const ErrorCapture capture(dropped);
  return law.moment(1).value() - max_table;
}

[[noreturn]] void refuse_past_tables(double n) {
  throw std::invalid_argument("n must be below " + std::to_string(max_table) +
                              " while probability remains there, got about " + to_text(n, 3) +
                              "; so large a count has only its moments");
}

}  // namespace

CountTable::CountTable(Vector mass, double beyond) : mass_(std::move(mass)) {
  const double total = sum(mass_) + beyond;
  for (double& term : mass_) term /= total;
  beyond_ = beyond / total;
}

double CountTable::mass(double n) const {
  return n < static_cast<double>(size()) ? mass_[static_cast<std::size_t>(n)] : 0;
}

double CountTable::probability(double x, Side side) const {
  if (x >= static_cast<double>(size())) return side == Side::lower ? 1 - beyond_ : beyond_;
  const Sums& sums = sums_->get([&] {
    Sums made{Vector(size()), Vector(size())};
    Sum lower;
    Sum upper = beyond_;
    for (std::size_t n = 0; n < size(); ++n) {
      made.lower[n] = (lower += mass_[n]).value();
      made.upper[size() - 1 - n] = upper.value();
      upper += mass_[size() - 1 - n];
    }
    return made;
  });
  return (side == Side::lower ? sums.lower : sums.upper)[static_cast<std::size_t>(x)];
}

Extended CountTable::moment_about(double centre, double offset, std::size_t order) const {
  const auto distance = [&](std::size_t n) { return static_cast<double>(n) - centre - offset; };
  if (order <= 16) {  // no power overflows
    Sum total;
    for (std::size_t n = 0; n < size(); ++n) total += mass_[n] * power(distance(n), order);
    return total.value();
  }
  Extended total;
  for (std::size_t n = 0; n < size(); ++n) {
    total += mass_[n] * power(Extended(distance(n)), order);
    if (n % 65536 == 65535) check_interrupt();
  }
  return total;
}

Extended CountTable::central_moment(std::size_t order) const {
  // The mean is held in two parts, since one of 50 - 1e-20 is not a double.
  const double centre = std::round(moment(1).value());
  return moment_about(centre, moment_about(centre, 0, 1).value(), order);
}

double TabulatedCount::quantile(double p, Side side) const {
  // Cantelli's inequality may show at once that the quantile lies past the longest table.
  if (const double excess = mean_past_tables(*this); excess > 0 && tail_index() > 2) {
    const double variance = central_moment(2).value();
    if (variance / (variance + excess * excess) < (side == Side::lower ? p : 1 - p)) {
      refuse_past_tables(moment(1).value());
    }
  }
  return CountLaw::quantile(p, side);
}

const CountTable& TabulatedCount::table_for(double n) const {
  if (n >= max_table && mean_past_tables(*this) > 0) refuse_past_tables(n);
  for (std::size_t size = 64;; size *= 4) {
    const CountTable& table = tables_.get(size, [&] { return tabulate(size); });
    if (n < static_cast<double>(size) || table.beyond() == 0) return table;
    if (size >= max_table) refuse_past_tables(n);
  }
}

Count constant_count(double value) { return make<Count, ConstantCount>(value); }

}  // namespace qcore::detail
