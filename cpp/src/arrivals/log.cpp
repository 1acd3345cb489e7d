#include "qcore/log.hpp"

#include <stdexcept>

#include "arrivals/requests.hpp"
#include "arrivals/timestamps.hpp"
#include "arrivals/uniform_draws.hpp"
#include "numerics/numbers/sum.hpp"
#include "runtime/checks.hpp"
#include "runtime/context.hpp"

namespace qcore {

using namespace detail;

namespace {

/// The default window of growth, as a share of the span. It is long beside a burst, and in a log of
/// a day it is a quarter of an hour.
constexpr double usual_window = 0.01;

/// A value for each request, in order of arrival, from one for all or one for each.
Vector sorted_column(const char* name, const Vector& given, std::size_t size,
                     const std::vector<std::size_t>& order) {
  if (given.size() == 1) return Vector(size, given[0]);  // NOLINT(*-braced-init-list)
  check_same_length(name, given.size(), "timestamps", size);
  if (order.empty()) return given;
  Vector sorted(size);
  for (std::size_t k = 0; k < size; ++k) sorted[k] = given[order[k]];
  return sorted;
}

Requests in_order(const Vector& timestamps, const Vector& durations, const LogOptions& options) {
  std::vector<std::size_t> order;
  return {timestamps, durations, options, order};
}

}  // namespace

Requests::Requests(const Vector& timestamps, const Vector& given_durations,
                   const LogOptions& options, std::vector<std::size_t>& order) {
  check_timestamps(timestamps);
  if (!given_durations.empty()) check_nonnegative("durations", given_durations);
  for (std::size_t i = 0; i < options.patience.size(); ++i) {
    if (!(options.patience[i] >= 0)) refuse("patience", "nonnegative", options.patience[i], i);
  }
  for (std::size_t i = 0; i < options.classes.size(); ++i) {
    const double kind = options.classes[i];
    if (!is_whole(kind, 0, max_classes - 1)) {
      refuse("classes", "whole numbers from 0 to " + std::to_string(max_classes - 1), kind, i);
    }
    class_count = std::max(class_count, static_cast<std::size_t>(kind) + 1);
  }
  order = arrival_order(timestamps);
  const auto column = [&](const char* name, const Vector& given) {
    return sorted_column(name, given, timestamps.size(), order);
  };
  times = column("timestamps", timestamps);
  durations = column("durations", given_durations);
  if (!options.classes.empty()) classes = column("classes", options.classes);
  if (!options.patience.empty()) patience = column("patience", options.patience);
}

void Requests::move_origin(double time) {
  for (double& own : times) own -= time;
  origin += time;
}

Log::Log(const Vector& timestamps, const Vector& durations, const LogOptions& options)
    : Log(in_order(timestamps, durations, options)) {}

Log::Log(Requests requests) {
  if (requests.size() < 2 || requests.span() == 0) {
    throw std::invalid_argument(
        "a log needs at least two requests with different timestamps, or it has no rate; got " +
        std::to_string(requests.size()) + (requests.size() < 2 ? "" : " at one time"));
  }
  requests.move_origin(requests.times.front());
  requests_ = std::make_shared<const Requests>(std::move(requests));
}

const Vector& Log::timestamps() const { return requests_->times; }
const Vector& Log::durations() const { return requests_->durations; }
const Vector& Log::classes() const { return requests_->classes; }
const Vector& Log::patience() const { return requests_->patience; }
double Log::start() const { return requests_->origin; }

double Log::rate() const { return static_cast<double>(requests_->size() - 1) / requests_->span(); }

double Log::load() const {
  return rate() * sum(durations()) / static_cast<double>(requests_->size());
}

Log Log::scaled(double factor) const {
  check_positive("factor", factor);
  Requests faster = *requests_;
  for (double& time : faster.times) time /= factor;
  if (!std::isnormal(faster.span())) refuse("factor", "such that the span is a double", factor);
  return Log(std::move(faster));
}

Log Log::grown(double factor, std::optional<double> window, std::uint64_t random_state) const {
  const Requests& own = *requests_;
  const double most = static_cast<double>(max_requests) / static_cast<double>(own.size());
  if (check_positive("factor", factor) > most) {
    refuse("factor", "at most " + to_text(most, 4) + ", for a log that fits in memory", factor);
  }
  const double reach = window ? check_nonnegative("window", *window) : usual_window * own.span();
  Vector times;
  Vector sizes;
  LogOptions options;
  UniformDraws uniform(random_state);
  for (double copy = 0; copy < factor; ++copy) {
    // With one seed, a greater factor keeps all the requests of a smaller one.
    const double shift = copy == 0 ? 0 : std::fmod(reach * uniform(), own.span());
    UniformDraws keep(random_state ^ (static_cast<std::uint64_t>(copy + 1) << 32U));
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (factor - copy < 1 && keep() >= factor - copy) continue;
      const double time = own.times[i] + shift;
      times.push_back(time > own.span() ? time - own.span() : time);
      sizes.push_back(own.durations[i]);
      if (!own.classes.empty()) options.classes.push_back(own.classes[i]);
      if (!own.patience.empty()) options.patience.push_back(own.patience[i]);
    }
    check_interrupt();
  }
  if (times.size() < 2) refuse("factor", "large enough to leave two requests", factor);
  Requests all = in_order(times, sizes, options);
  all.origin = own.origin;
  all.class_count = own.class_count;
  return Log(std::move(all));
}

}  // namespace qcore
