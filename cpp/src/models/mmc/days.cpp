#include "models/mmc/days.hpp"

#include "models/common/rules.hpp"
#include "models/mmc/periods.hpp"
#include "models/mmc/waits.hpp"
#include "numerics/linalg/matrix.hpp"
#include "numerics/numbers/sum.hpp"
#include "qcore/threads.hpp"
#include "variables/geometric_tail.hpp"
#include "variables/mixed_time.hpp"

namespace qcore::detail::mmc {
namespace {

/// A day with less than this share of some kind of customer is left out of their wait.
constexpr double least_share = 1e-10;

/// The fields that depend on the day.
constexpr std::array compared{&Summary::utilization,
                              &Summary::throughput,
                              &Summary::blocking_probability,
                              &Summary::empty_probability,
                              &Summary::mean_number_in_system,
                              &Summary::mean_number_waiting,
                              &Summary::mean_waiting_time,
                              &Summary::delay_probability,
                              &Summary::abandonment_probability,
                              &Summary::service_level};

}  // namespace

const std::vector<Days::Day>& Days::days(std::size_t level) const {
  return days_.get(level, [&] {
    std::vector<Day> all;
    for (const Factor factor : busyness_->rule(level)) {
      const auto day = factor.value == 1
                           ? timeline_
                           : std::make_shared<const Timeline>(timeline_->scaled(factor.value));
      all.push_back({factor, std::make_shared<const Trajectory>(day, initial_)});
    }
    return all;
  });
}

Count Days::counted(double t, bool waiting) const {
  const Trajectory& busiest =
      *std::ranges::max(days(0), {}, [](const Day& day) { return day.factor.value; }).path;
  Count one = waiting ? busiest.number_waiting(t) : busiest.number_in_system(t);
  if (are_alike()) return one;
  const Instant instant = timeline_->instant_at(t);
  const auto law_at = [self = shared_from_this(), instant, waiting](std::size_t level) {
    const std::size_t servers = waiting ? self->timeline_->periods[instant.period].servers : 0;
    StateWindow law;
    for (const Day& day : self->days(level))
      law.add(day.path->present_at(instant).excess(servers), day.factor.weight);
    return law;
  };
  const auto mean = [&](std::size_t level) {
    return Vector{law_at(level).expect([](double n) { return n; })};
  };
  const auto weights = [busyness = busyness_, law_at] {
    const auto tails = [&](std::size_t level) {
      const StateWindow law = law_at(level);
      Vector all(law.first);
      all.insert(all.end(), law.mass.begin(), law.mass.end());
      accumulate_tails(all, 0.0);
      return all;
    };
    return TailedWindow{.window = law_at(busyness->settled(tails).second),
                        .floor = BirthDeathEvolution::floor};
  };
  return tailed_count(weights, Access::law<Law>(one).support(), busyness_->settled(mean).first[0]);
}

Vector Days::shares(std::size_t level, double t, WaitOf whom) const {
  const Instant instant = timeline_->instant_at(t);
  Vector all;
  Vector arrivals;
  for (const auto& [factor, path] : days(level)) {
    double share =
        path->present_at(instant).between(0, timeline_->periods[instant.period].capacity()).total();
    if (whom == WaitOf::served) share = path->service_level(infinity, t);
    if (whom == WaitOf::abandoned) share = std::max(share - path->service_level(infinity, t), 0.0);
    all.push_back(arrivals.emplace_back(factor.weight * factor.value) * share);
  }
  if (sum(all) == 0) all = arrivals;
  const double least = least_share * sum(all);
  std::ranges::replace_if(all, [&](double share) { return share < least; }, 0);
  return times(1 / sum(all), all);
}

double Days::delay_probability(double t) const {
  if (are_alike()) return days(0)[0].path->delay_probability(t);
  const auto average = [&](std::size_t level) {
    const Vector weights = shares(level, t, WaitOf::accepted);
    double total = 0;
    for (std::size_t k = 0; k < weights.size(); ++k)
      total += weights[k] > 0 ? weights[k] * days(level)[k].path->delay_probability(t) : 0;
    return Vector{std::min(total, 1.0)};
  };
  return busyness_->settled(average).first[0];
}

double Days::service_level(double within, double t) const {
  if (are_alike()) return days(0)[0].path->service_level(within, t);
  const auto average = [&](std::size_t level) {
    double served = 0;
    double all = 0;
    for (const auto& [factor, path] : days(level)) {
      served += factor.weight * factor.value * path->service_level(within, t);
      all += factor.weight * factor.value;
    }
    return Vector{served / all};
  };
  return busyness_->settled(average).first[0];
}

Time Days::waiting_time(double t, WaitOf whom) const {
  if (are_alike()) return days(0)[0].path->waiting_time(t, whom);
  const auto mixed = [&](std::size_t level) {
    const Vector weights = shares(level, t, whom);
    std::vector<WeightedTime> parts;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (weights[k] > 0) parts.push_back({days(level)[k].path->waiting_time(t, whom), weights[k]});
    }
    return mixed_time(std::move(parts));
  };
  // The rule must settle the mean, and the tail from zero to well past it.
  const double scale = Access::law<TimeLaw>(mixed(0)).typical_value();
  const auto probes = [&](std::size_t level) {
    const Time wait = mixed(level);
    return Vector{wait.mean(),        wait.sf(0),         wait.sf(scale),
                  wait.sf(2 * scale), wait.sf(4 * scale), wait.sf(8 * scale)};
  };
  return mixed(busyness_->settled(probes).second);
}

std::pair<std::vector<Summary>, std::size_t> summaries_over_days(
    const Timeline& timeline, const Busyness& busyness, std::size_t initial,
    std::optional<double> within, const std::function<void(double)>& progress) {
  if (const Busyness::Rule& rule = busyness.rule(0); rule.size() == 1) {
    return {summaries_by_period(timeline.scaled(rule[0].value), initial, within, progress), 0};
  }
  std::vector<Summary> rows;
  const auto average = [&](std::size_t level) {
    const Busyness::Rule& rule = busyness.rule(level);
    std::vector<std::vector<Summary>> days(rule.size());
    parallel_for(rule.size(), [&](std::size_t k) {
      days[k] = summaries_by_period(timeline.scaled(rule[k].value), initial, within, {});
    });
    rows.clear();
    Vector fields;
    for (std::size_t i = 0; i < timeline.periods.size(); ++i) {
      std::vector<WeightedSummary> parts(rule.size());
      for (std::size_t k = 0; k < rule.size(); ++k)
        parts[k] = {days[k][i], rule[k].weight, rule[k].weight * rule[k].value};
      rows.push_back(pooled(parts));
      for (const auto field : compared) fields.push_back(rows.back().*field);
    }
    // Each further rule is as likely as not to be the last.
    if (progress) progress(1 - std::exp2(-static_cast<double>(level + 1) / 2));
    return fields;
  };
  const std::size_t level = busyness.settled(average).second;
  if (progress) progress(1);
  return {rows, level};
}

}  // namespace qcore::detail::mmc
