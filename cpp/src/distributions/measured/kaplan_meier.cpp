// Kaplan and Meier, "Nonparametric estimation from incomplete observations".

#include "numerics/numbers/sum.hpp"
#include "qcore/measured.hpp"
#include "runtime/checks.hpp"

namespace qcore {

Distribution kaplan_meier(const std::vector<double>& times, const std::vector<bool>& observed) {
  detail::check_nonnegative("times", times);
  detail::check_same_length("observed", observed.size(), "times", times.size());
  std::vector<std::pair<double, bool>> records(times.size());  // and whether each was cut short
  for (std::size_t i = 0; i < times.size(); ++i) records[i] = {times[i], !observed[i]};
  std::ranges::sort(records);
  std::vector<double> events;
  std::vector<double> masses;
  double left = 1;
  for (std::size_t i = 0; i < records.size(); ++i) {
    if (records[i].second) continue;
    const auto at_risk = static_cast<double>(records.size() - i);
    events.push_back(records[i].first);
    masses.push_back(left / at_risk);
    left *= (at_risk - 1) / at_risk;
  }
  if (events.empty())
    throw std::invalid_argument(
        "observed must hold an event: with none, the times are only lower bounds");
  Distribution steps = Empirical(events, masses);
  const double mean = detail::sum(times) / static_cast<double>(events.size());
  if (left == 0 || mean == 0) return steps;
  return Mixture({steps, Exponential({.mean = mean}) + records.back().first},
                 {detail::sum(masses), left});
}

}  // namespace qcore
