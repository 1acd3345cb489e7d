#pragma once

#include "numerics/sequences/sequences.hpp"
#include "qcore/log.hpp"

namespace qcore::detail {

inline constexpr std::size_t max_classes = 1000;
/// A log of this many requests takes 3 GB, and its replay as much again.
inline constexpr std::size_t max_requests = 200'000'000;

/// The checked columns of a log, in order of arrival.
struct Requests {
  /// `order` gets the position that each had, unless they were in order.
  Requests(const Vector& timestamps, const Vector& given_durations, const LogOptions& options,
           std::vector<std::size_t>& order);

  [[nodiscard]] static const Requests& of(const Log& log) { return *log.requests_; }
  [[nodiscard]] static Log log_of(Requests requests) { return Log(std::move(requests)); }

  [[nodiscard]] std::size_t size() const { return times.size(); }
  [[nodiscard]] double span() const { return times.back() - times.front(); }
  /// Counts the `times` from here.
  void move_origin(double time);

  double origin = 0;  ///< on the clock that was given
  Vector times;
  Vector durations;
  Vector classes;   ///< or empty
  Vector patience;  ///< or empty
  std::size_t class_count = 1;
};

}  // namespace qcore::detail
