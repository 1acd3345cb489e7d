// What an arrival gets is linear in the law of the number that it finds. So while the staff that it
// will meet does not change, the time spent in each state serves as that law. Only waits that span
// a change of staff are averaged by quadrature.

#include "models/mmc/periods.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/quadrature/gauss.hpp"

namespace qcore::detail::mmc {
namespace {

/// For the last Legendre coefficients of a panel, weighted by its share of the period. The Gauss
/// rule's error is about their square.
constexpr double resolved = 2e-9;
/// The first node of a panel with this many events is a few events from its end, and so sees what
/// a change of staff sets off there.
constexpr double most_events_at_edge = 2000;
/// A difference may lose this factor to cancellation. Its terms have errors near 1e-14.
constexpr double most_lost = 1e4;

/// The integral, over the times of arrival in one period, of what a cohort has at some age.
class ArrivalIntegral {
 public:
  using Outcome = double (Cohort::*)() const;

  /// `unit` is the size of an outcome against which errors are judged.
  ArrivalIntegral(const Timeline& timeline, std::size_t period, double age, Outcome outcome,
                  double unit, std::size_t& reach)
      : timeline_(timeline),
        period_(period),
        age_(age),
        outcome_(outcome),
        unit_(unit),
        reach_(reach) {}

  /// For arrivals that find these weights, and meet the staff that one at `offset` meets.
  [[nodiscard]] double of(const StateWindow& found, double offset) const {
    Cohort cohort(timeline_, {period_, offset}, found.between(0, queue().capacity()),
                  queue().patience_rate);
    cohort.advance(age_);
    reach_ = std::max(reach_, cohort.period());
    return (cohort.*outcome_)();
  }

  /// From the law of the number present at the low end, which is moved on to the high end.
  [[nodiscard]] double over(Interval range, StateWindow& state) const {
    return refined(range, state, range, 0);
  }

 private:
  const Queue& queue() const { return timeline_.periods[period_]; }

  double refined(Interval panel, StateWindow& state, Interval range, int depth) const {
    BirthDeathEvolution present = number_present(queue(), state);
    const bool is_at_edge = panel.low == range.low || panel.high == range.high;
    const bool must_serve = depth == 40;
    if (must_serve || !is_at_edge ||
        jump_rate(present) * 2 * panel.half_width() < most_events_at_edge) {
      GaussRule::Row values{};
      for (std::size_t i = 0; i < values.size(); ++i) {
        present.advance(panel.node(i) - panel.low);
        values[i] = of(present.state(), panel.node(i));
      }
      if (must_serve || is_resolved(values, panel)) {
        present.advance(panel.high - panel.low);
        state = present.state();
        return panel.half_width() * weighted(values, gauss_rule().weight);
      }
    }
    const double middle = panel.low + panel.half_width();
    const double left = refined({panel.low, middle}, state, range, depth + 1);
    return left + refined({middle, panel.high}, state, range, depth + 1);
  }

  double jump_rate(const BirthDeathEvolution& present) const {
    return present.jump_rate() + queue().full_rate() + queue().patience_rate;
  }

  bool is_resolved(const GaussRule::Row& values, Interval panel) const {
    const double largest = std::ranges::max(values);
    const auto& rows = gauss_rule().to_legendre;
    const double last =
        std::abs(weighted(values, rows.back())) + std::abs(weighted(values, rows.end()[-2]));
    return largest == infinity || last * 2 * panel.half_width() <= resolved *
                                                                       std::max(largest, unit_) *
                                                                       timeline_.length(period_);
  }

  static double weighted(const GaussRule::Row& values, const GaussRule::Row& weights) {
    return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
  }

  const Timeline& timeline_;
  std::size_t period_;
  double age_;
  Outcome outcome_;
  double unit_;
  std::size_t& reach_;
};

/// The integral of the service level over the period.
double served_in_time(const Timeline& timeline, const PeriodRun& run, std::size_t& reach) {
  const double within = *run.within;
  const double length = timeline.length(run.period);
  const ArrivalIntegral served(timeline, run.period, within, &Cohort::served, 1, reach);
  // The level jumps at each arrival that waits exactly until a change of staff.
  Vector cuts{run.split};
  bool meets_change = false;
  for (std::size_t i = run.period + 1; i < timeline.periods.size(); ++i) {
    const double offset = timeline.edges[i] - timeline.edges[run.period] - within;
    if (offset >= length) break;
    const Queue& before = timeline.periods[i - 1];
    if (timeline.periods[i].servers == before.servers &&
        timeline.periods[i].service_rate == before.service_rate)
      continue;
    meets_change = true;
    if (offset > cuts.back()) cuts.push_back(offset);
  }
  cuts.push_back(length);
  double total = served.of(run.early, 0);
  if (!meets_change) {
    // The last arrival waits the furthest into later periods.
    return total + served.of(run.late, std::nextafter(length, 0.0));
  }
  StateWindow state = run.at_split;
  for (std::size_t i = 1; i < cuts.size(); ++i) total += served.over({cuts[i - 1], cuts[i]}, state);
  return total;
}

/// The time that those in the line will yet wait, in all, if the number present has this law.
double wait_to_come(const Timeline& timeline, Instant instant, const StateWindow& present,
                    std::size_t& reach) {
  // Somebody has j ahead whenever more than j are present.
  const Queue& queue = timeline.periods[instant.period];
  StateWindow line{queue.servers};
  for (std::size_t n = queue.servers + 1; n < present.end(); ++n)
    line.mass.push_back(present.at(n));
  accumulate_tails(line.mass, 0.0);
  Cohort cohort(timeline, instant, std::move(line), queue.patience_rate);
  cohort.advance(infinity);
  reach = std::max(reach, cohort.period());
  return cohort.waited();
}

/// The integral over the period of an arrival's mean wait, with 0 for the blocked.
double total_wait(const Timeline& timeline, const PeriodRun& run, double waited_here,
                  std::size_t& reach) {
  const Queue& queue = timeline.periods[run.period];
  const double length = timeline.length(run.period);
  const double unit = 1 / (queue.full_rate() + queue.service_rate);
  const double arrivals = queue.arrival_rate * length;
  if (arrivals * most_lost > 1) {
    // Little's law for a finite time: the waiting done in the period, and that owed at its end,
    // less that owed at its start.
    const double after = wait_to_come(timeline, {run.period, length}, run.end, reach);
    if (after == infinity) return infinity;
    const double before = wait_to_come(timeline, {run.period, 0}, run.start, reach);
    const double own = std::max(waited_here + after - before, 0.0);
    if (before < most_lost * (own + arrivals * unit)) return own / queue.arrival_rate;
  }
  StateWindow state = run.start;
  return ArrivalIntegral(timeline, run.period, infinity, &Cohort::waited, unit, reach)
      .over({0, length}, state);
}

}  // namespace

PeriodRun::PeriodRun(const Timeline& timeline, std::size_t index, StateWindow first,
                     std::optional<double> time_allowed)
    : period(index),
      within(time_allowed),
      split(std::max(timeline.length(index) - within.value_or(0), 0.0)),
      start(std::move(first)) {
  BirthDeathEvolution present = number_present(timeline.periods[period], start);
  present.advance(split, &early);
  at_split = present.state();
  present.advance(timeline.length(period), &late);
  end = present.state();
}

PeriodResults results_of(const Timeline& timeline, const PeriodRun& run, bool mean_waits) {
  const Queue& queue = timeline.periods[run.period];
  const auto servers = static_cast<double>(queue.servers);
  const double length = timeline.length(run.period);
  StateWindow average = run.early;
  average.add(run.late);
  average.scale(1 / average.total());
  const double busy = average.expect([&](double n) { return std::min(n, servers); });
  const double waiting = average.expect([&](double n) { return std::max(n - servers, 0.0); });
  const double accepted = average.between(0, queue.capacity()).total();
  if (accepted > 0) report_rare_condition(accepted, "almost nobody is accepted in a period");
  const auto share = [](double value) { return std::min(value, 1.0); };
  const bool is_open = run.period < timeline.open;
  PeriodResults results{
      {.load = queue.load(),
       .utilization = is_open ? share(busy / servers) : not_a_number,
       .throughput = busy * queue.service_rate,
       .blocking_probability = share(average.between(queue.capacity(), no_bound).total()),
       .empty_probability = share(average.at(0)),
       .mean_number_in_system = busy + waiting,
       .mean_number_waiting = waiting,
       .delay_probability =
           share(average.between(queue.servers, queue.capacity()).total() / accepted)},
      run.period};
  Summary& summary = results.summary;
  summary.mean_servers = is_open ? servers : 0;
  if (run.within)
    summary.service_level = share(served_in_time(timeline, run, results.reach) / length);
  if (mean_waits) {
    const double wait = total_wait(timeline, run, waiting * length, results.reach) / length;
    summary.mean_waiting_time = accepted > 0 ? wait / accepted : not_a_number;
    summary.abandonment_probability =
        queue.patience_rate > 0 ? share(queue.patience_rate * wait) : 0;
  }
  return results;
}

Summary pooled(std::span<const WeightedSummary> parts) {
  Summary all;
  const auto average = [&](std::initializer_list<double Summary::*> fields, const auto& weight_of) {
    for (const auto field : fields) {
      double total = 0;
      double weights = 0;
      for (const WeightedSummary& part : parts) {
        const double weight = weight_of(part);
        if (weight > 0) total += weight * part.summary.*field;
        weights += weight;
      }
      all.*field = total / weights;
    }
  };
  // If nobody comes at all, the shares are those of somebody who would.
  const bool has_arrivals =
      std::ranges::any_of(parts, [](const WeightedSummary& part) { return part.arrivals > 0; });
  const auto arrivals = [&](const WeightedSummary& part) {
    return has_arrivals ? part.arrivals : part.time;
  };
  average({&Summary::load, &Summary::throughput, &Summary::empty_probability,
           &Summary::mean_number_in_system, &Summary::mean_number_waiting, &Summary::mean_servers},
          [](const WeightedSummary& part) { return part.time; });
  average({&Summary::utilization},
          [](const WeightedSummary& part) { return part.time * part.summary.mean_servers; });
  average(
      {&Summary::blocking_probability, &Summary::abandonment_probability, &Summary::service_level},
      arrivals);
  average({&Summary::delay_probability, &Summary::mean_waiting_time},
          [&](const WeightedSummary& part) {
            return arrivals(part) * (1 - part.summary.blocking_probability);
          });
  return all;
}

std::vector<Summary> summaries_by_period(const Timeline& timeline, std::size_t initial,
                                         std::optional<double> within,
                                         const std::function<void(double)>& progress) {
  const std::size_t count = timeline.periods.size();
  std::vector<Summary> rows;
  StateWindow state{initial, {1}};
  for (std::size_t i = 0; i < count; ++i) {
    PeriodRun run(timeline, i, std::move(state), within);
    rows.push_back(results_of(timeline, run, true).summary);
    state = std::move(run.end);
    if (progress) progress(static_cast<double>(i + 1) / static_cast<double>(count));
  }
  return rows;
}

}  // namespace qcore::detail::mmc
